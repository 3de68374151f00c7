#!/usr/bin/env bash
# Measures the figures of docs/performance.md. It needs two idle cores, 12 GB of memory, jq and about half an hour.
# Usage: scripts/bench-ranks.sh [SECTION...], with the sections named in the last lines.
# shellcheck disable=SC2016 # jq's variables look like the shell's.
set -euo pipefail
cd "$(dirname "$0")/.."

aerolace=${AEROLACE:-target/release/aerolace}
out=${BENCH_DIR:-target/bench/ranks}
repeats=${REPEATS:-3}
panel=examples/panel-3d/case.toml
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
export OMPI_MCA_hwloc_base_binding_policy=none
mkdir -p "$out"
read -r first_core second_core _ < <(taskset -cp $$ | sed 's/.*: //' | awk -F'[,-]' '{ print $1, /^[0-9]+-/ ? $1 + 1 : $2 }')

# Sets `keys` to the flags for each KEY=VALUE.
keys() {
    keys=()
    for assignment in output.every=0 checkpoint.every=0 "$@"; do keys+=(--set "$assignment"); done
}

# Sets `keys` to STEPS steps of SUBCYCLES subcycles each, well inside the CFL limit, at this fluid REFINE, and any more.
timed_keys() {
    local steps=$1 subcycles=$2 refine=$3 step
    step=$(jq -n "$subcycles * 2.5e-6 / $refine")
    keys "fluid.mesh.refine=$refine" "coupling.subcycles=$subcycles" "coupling.step=$step" \
        "coupling.end=$(jq -n "$steps * $step")" "${@:4}"
}

# Runs `aerolace VERB` on the panel with `keys` and any more flags, into the folder NAME.
quietly() {
    "$aerolace" "$1" "$panel" "${keys[@]}" --overwrite --out "$out/$2" "${@:3}" >"$out/$2.log"
}

# Applies a jq program to the list of the named folders' summaries.
figures() {
    local program=$1 folder files=()
    for folder in "${@:2}"; do files+=("$out/$folder/summary.json"); done
    jq -rs 'def short: . * 1000 | round / 1000; def median: sort | (.[length / 2 | floor] + .[(length - 1) / 2 | floor]) / 2;
        def range_of: "\(median | short) (\(min | short) to \(max | short))";
        def step: .seconds.stepping / .steps; def ms: . * 1000 | short; '"$program" "${files[@]}"
}

# Sets `keys` to a case of STEPS steps whose fluid costs RATIO times its structure, by choosing the subcycles.
# Any more keys are added.
weighed_keys() {
    local steps=$2 shell=(structure.model.refine=4 "${@:3}") subcycles=12
    for _ in 1 2; do
        timed_keys "$steps" "$subcycles" 0.6 "${shell[@]}" coupling.scheme=alg3 parallel.placement=split
        quietly run weigh -n 2
        subcycles=$(figures ".[0].seconds | ($1 * .structure - .mesh_motion) / .fluid * $subcycles
            | [2 * (. / 2 | round), 2] | max" weigh)
    done
    timed_keys "$steps" "$subcycles" 0.6 "${shell[@]}"
}

overlap() {
    echo "Overlap on 1+1 ranks: scheme, then fluid, structure and step in ms, step over the slower field, alg1 over step"
    echo "A direct solve:"
    overlap_with 600
    echo "FETI-DP on four subdomains:"
    overlap_with 250 structure.subdomains=4
}

overlap_with() {
    weighed_keys 1 "$@"
    local scheme repeat folders=()
    for repeat in $(seq "$repeats"); do
        for scheme in alg1 alg3 overlapped alg4; do
            quietly run "overlap-$scheme-$repeat" -n 2 --set "coupling.scheme=$scheme"
            folders+=("overlap-$scheme-$repeat")
        done
    done
    figures 'map({scheme, step: step, fluid: ((.seconds.fluid + .seconds.mesh_motion) / .steps),
            structure: (.seconds.structure / .steps)})
        | (map(select(.scheme == "alg1").step) | median) as $in_turn | group_by(.scheme)[]
        | [.[0].scheme, (map(.fluid), map(.structure), map(.step) | median | ms),
            (map(.step / ([.fluid, .structure] | max)) | median | short), ($in_turn / (map(.step) | median) | short)]
        | @tsv' "${folders[@]}"
}

model() {
    echo "The model on two ranks: scheme, placement, measured ms, then the errors of plans made on two ranks and on one"
    local ratio repeat folders
    for ratio in 3 1 0.33; do
        weighed_keys "$ratio" 60
        echo "fluid / structure = $ratio: ${keys[*]}"
        folders=()
        # Plans and runs take turns, since the machine's speed drifts.
        for repeat in $(seq "$repeats"); do
            quietly plan "alone-$ratio-$repeat" --ranks 2
            quietly scale "model-$ratio-$repeat" --ranks 2 --schemes css,alg1,alg2,iss,predicted,cps,alg3,alg4,overlapped \
                --no-reference --repeats 1
            folders+=("model-$ratio-$repeat" "alone-$ratio-$repeat")
        done
        figures '[(.[].scaling.points[]? | {scheme, placement, seconds, paired: .predicted_seconds}),
                (.[].plan.predictions[]? | {scheme, placement, alone: .seconds})]
            | group_by(.scheme, .placement) | map(select(any(.seconds)) | .[0] + {seconds: (map(.seconds // empty) | median),
                paired: (map(.paired // empty) | median), alone: (map(.alone // empty) | median)})
            | (.[] | [.scheme, .placement, (.seconds | ms), ((.paired, .alone) / .seconds - 1 | short)] | @tsv),
            (group_by(.scheme) | map([min_by(.paired), min_by(.alone)] as $chosen
                | (map(.seconds) | min) as $best | $chosen | map(.seconds / $best - 1)) | transpose | map(max | short)
                | "the worst choice of each plan loses \(.)")' "${folders[@]}"
    done
}

study() {
    keys fluid.mesh.refine=0.7 structure.model.refine=3 coupling.end=0.01
    quietly scale study --ranks 1,2 --schemes alg1,predicted,alg4,overlapped --steps 5e-5,2e-4 --repeats 1
    sed -n '/scaling, the time/,$p' "$out/study.log"
}

weighted() {
    echo "Two ranks on one core and one on the other: speeds, vertices, step in ms"
    timed_keys 6 40 1.6 parallel.placement=shared
    local speeds repeat folders=() run
    for repeat in $(seq "$repeats"); do
        for speeds in equal measured; do
            run=("$aerolace" run "$panel" "${keys[@]}" --set "parallel.speeds=$speeds" --overwrite --out "$out/$speeds-$repeat")
            mpirun -np 2 taskset -c "$first_core" "${run[@]}" : -np 1 taskset -c "$second_core" "${run[@]}" >"$out/$speeds.log"
            folders+=("$speeds-$repeat")
        done
    done
    figures '(.[] | "\(.balance.speeds)\t\(.balance.vertices)\t\(step | ms)"),
        ([range(0; length; 2) as $round | (.[$round] | step) / (.[$round + 1] | step)] | "equal over weighted: \(range_of)")' \
        "${folders[@]}"
}

halves() {
    echo "Two fluid ranks against two independent half-size runs, in edges a second"
    local repeat folders=()
    timed_keys 3 30 2 parallel.placement=shared fluid.mesh.cells_across=3
    for repeat in $(seq $((4 * repeats))); do
        quietly run "pair-$repeat" -n 2 --set fluid.mesh.cells_across=6 --set structure.model.width=0.2
        quietly run "left-$repeat" &
        quietly run "right-$repeat"
        wait $!
        folders+=("pair-$repeat" "left-$repeat" "right-$repeat")
    done
    figures '"vertices: \(.[0].size.vertices) and twice \(.[1].size.vertices)",
        (map(.size.edges * .work.residual_evaluations / .seconds.stepping)
            | [range(0; length; 3) as $round | .[$round] / (.[$round + 1] + .[$round + 2])] | "ratio: \(range_of)")' "${folders[@]}"
}

# The panel starts flat, with a velocity, so that the steady flow is the free stream.
large_keys() {
    timed_keys 3 10 "$1" "structure.model.refine=$2" "structure.subdomains=$3" coupling.scheme=predicted \
        initial.amplitude=0 initial.velocity=0.01 initial.mode=1 output.modes=1 "${@:4}"
}

large() {
    echo "Large cases on two ranks: vertices, unknowns, seconds of set-up and of a step, GB, then µs, µs and bytes a vertex"
    large_keys 4.05 5.2 5 parallel.placement=shared
    quietly run large-1 -n 2
    large_keys 9.15 16.3 51 parallel.placement=shared
    quietly run large-10 -n 2
    figures '.[] | [.seconds.setup + .seconds.steady, step, (.peak_rss_bytes | add / 1e9)] as $costs | .size.vertices as $n
        | [$n, .size.structure_dofs, ($costs[] | short), ($costs[0, 1] * 1e6 / $n | short), ($costs[2] * 1e9 / $n | round)]
        | @tsv' large-1 large-10
}

memory() {
    echo "Resident MB of 16 fluid ranks after stepping: mean, largest, and the largest peak"
    large_keys 3.5 1 1 parallel.structure_ranks=1
    quietly run memory -n 17
    "$aerolace" partition "$panel" "$out/parts" --ranks 16 --overwrite "${keys[@]}" >"$out/parts.log"
    quietly run memory-stored -n 17 --set "parallel.partition=$(realpath "$out/parts")"
    figures '.[] | [.size.vertices, ((.balance.rss_bytes[:16] | add / 16, max), (.peak_rss_bytes[:16] | max) | . / 1e6 | round)]
        | @tsv' memory memory-stored
}

projection() {
    large_keys 5 7.3 64 coupling.subcycles=40 coupling.step=2e-5 coupling.end=0.1
    quietly plan projection --ranks 1024 --steps 8 -n 2 --latency 2e-6 --bandwidth 1e10
    cat "$out/projection.log"
}

sections=("$@")
((${#sections[@]})) || sections=(overlap model study weighted halves large memory projection)
for section in "${sections[@]}"; do
    printf '\n== %s\n' "$section"
    "$section"
done
