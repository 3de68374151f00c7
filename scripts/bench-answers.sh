#!/usr/bin/env bash
# Times the implicit solver in explicit stages, the other methods beside the plain ones, and whole answers.
# Usage: bench-answers.sh AEROLACE [SECTION...], with the sections named in the last lines.
# shellcheck source=scripts/bench-common.sh
source "$(dirname "$0")/bench-common.sh"

panel=(panel-3d fluid.mesh.cells_across=14 coupling.scheme=predicted)
iteration() {
    ours run "${panel[@]}" coupling.end=8e-4
    local stage
    stage=$(figure stage)
    ours run "${panel[@]}" fluid.time=implicit coupling.end=0.02
    figure "[.seconds.fluid / $stage / (.work.nonlinear_iterations, .steps), .seconds.mesh_motion / $stage / .steps] | join(\" \")"
}
steady() {
    ours run agard-445 fluid.time=explicit coupling.step=1e-5 coupling.end=2e-5 initial.amplitude=0 fluid.steady.tolerance=1e-6
    figure '.seconds.steady / stage'
}
implicit() {
    echo "The implicit solver, in explicit stages on the same mesh"
    repeated iteration | medians "a nonlinear iteration" "a step" "mesh motion and metrics in a step"
    repeated steady | medians "six orders of the steady AGARD flow"
}

# An example under `implicit-inner` beside its fluid alone, whose walls follow the keys after `--`.
inner_cost() {
    local shared=("$1" fluid.time=implicit coupling.scheme=implicit-inner) alone
    shift
    while [[ $1 != -- ]]; do shared+=("$1") && shift; done
    ours run "${shared[@]}" "${@:2}"
    alone=$(figure .seconds.stepping)
    ours run "${shared[@]}"
    figure "[.seconds.stepping / $alone, .work.coupling_iterations_mean] | join(\" \")"
}
inner() {
    echo "implicit-inner over the fluid alone, on a prescribed motion of the same size and frequency"
    repeated inner_cost galloping-square fluid.mesh.refine=0.7 coupling.end=24 initial.amplitude=0 initial.velocity=0.5 -- \
        motion.kind=plunge motion.amplitude=1.3 motion.hz=0.06 | medians "galloping-square" "its iterations"
    repeated inner_cost panel-2d fluid.mesh.refine=2 -- motion.kind=mode motion.mode=2 motion.amplitude=1e-5 motion.hz=73.8 |
        medians "panel-2d" "its iterations"
}

harmonic_cost() {
    ours harmonic naca64a010-pitch
    local harmonic implicit
    harmonic=$(figure .seconds.stepping)
    ours run naca64a010-pitch
    implicit=$(figure .seconds.stepping)
    ours run naca64a010-pitch fluid.time=explicit coupling.end=2.4e-3
    figure "[$harmonic, $implicit / $harmonic, .seconds.stepping / .time * 0.291 / $harmonic] | join(\" \")"
}
harmonic() {
    echo "naca64a010-pitch after its steady flow"
    repeated harmonic_cost | medians "harmonic, s" "five implicit periods over that" "five explicit periods, from two steps"
}

answer() { ours "$@" -n 2 && figure .seconds.wall; }
answers() {
    echo "From the case file to the answer on two ranks, s"
    local mach=(--vary flow.mach --from 2 --to 2.5) pressure=(--vary dynamic-pressure --from 3000 --to 6000 --tolerance 0.02)
    answer flutter panel-2d "${mach[@]}" | medians "flutter on panel-2d"
    answer harmonic panel-2d "${mach[@]}" | medians "harmonic on panel-2d"
    answer flutter agard-445 "${pressure[@]}" | medians "flutter on agard-445"
    answer harmonic agard-445 "${pressure[@]}" | medians "harmonic on agard-445"
}

# Valgrind has no AVX-512, so these are of the AVX2 kernels.
instructions() {
    local counts=() steps
    for steps in 1 3; do
        logged valgrind --tool=callgrind --callgrind-out-file=counts "$aerolace" run "$scripts/../examples/panel-3d/case.toml" \
            --out out --overwrite --set output.every=0 --set checkpoint.every=0 --set output.modes=2 --set coupling.scheme=predicted \
            --set fluid.mesh.refine=0.5 --set fluid.mesh.cells_across=14 --set initial.amplitude=0 --set "coupling.end=${steps}e-4" \
            --set coupling.step=1e-4
        counts+=("$(sed -n 's/^summary: //p' counts)" "$(figure '.work.residual_evaluations * .size.edges')")
    done
    echo "Instructions in a stage for each edge, with AVX2: $(((counts[2] - counts[0]) / (counts[3] - counts[1])))"
}

sections=("${@:2}")
((${#sections[@]})) || sections=(implicit inner harmonic answers instructions)
for section in "${sections[@]}"; do "$section"; done
