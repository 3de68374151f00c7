#!/usr/bin/env bash
# Times one explicit stage beside one step of rhoCentralFoam on the same tetrahedra, in interleaved runs, with what else
# a coupling step costs and the memory that it takes.
# Usage: bench-stage.sh AEROLACE [REFINE]. Refine 1 gives about 20,000 vertices, and 2.2 about 200,000.
# shellcheck source=scripts/bench-common.sh
source "$(dirname "$0")/bench-common.sh"
export WM_PROJECT_DIR=${WM_PROJECT_DIR:-/usr/share/openfoam}
refine=${2:-1}
cp -r "$scripts/openfoam" foam

# The panel starts flat, with a velocity, so that the steady flow is the free stream.
keys() {
    keys=(fluid.mesh.cells_across=14 "fluid.mesh.refine=$1" coupling.scheme=predicted initial.amplitude=0 initial.velocity=0.01)
}
foam_set() { logged foamDictionary -case foam "foam/$1" -entry "$2" -set "$3"; }
foam_steps() { foam_set system/controlDict deltaT "$1" && foam_set system/controlDict endTime "$(jq -n "$1 * $2")"; }
foam_mesh() {
    ours mesh panel-3d mesh.msh "${keys[@]}"
    logged gmshToFoam -case foam "$work/mesh.msh"
    logged renumberMesh -case foam -overwrite
}

# The largest of FIRST, 1.1 times that and so on, at which a function succeeds.
largest() {
    local value=$2
    "$1" "$value" || return
    while "$1" "$(jq -n "$value * 1.1")" 2>/dev/null; do value=$(jq -n "$value * 1.1"); done
    echo "$value"
}
foam_is_stable() { foam_steps "$1" 200 && logged rhoCentralFoam -case foam; }
ours_is_stable() {
    ours run panel-3d "${keys[@]}" initial.velocity=20 coupling.step=4e-4 coupling.end=4e-3 "fluid.cfl=$1" fluid.limiter=true
}

# Each solver's largest stable step is found on a coarser mesh of the same shape, for a stream that meets the floor at 2°
# or a panel that moves as fast, and scales with the spacing.
coarse=0.5
keys "$coarse"
foam_mesh
foam_set 0/U internalField "uniform (690 0 -20)"
# A fixed value where that stream leaves fails at any step.
for field in U p T; do foam_set "0/$field" boundaryField/outer "{ type zeroGradient; }"; done
their_step=$(largest foam_is_stable 1.5e-6)
their_step=$(jq -n "$their_step * $coarse / $refine")
cfl=$(largest ours_is_stable 1.5)
cp "$scripts"/openfoam/0/* foam/0
keys "$refine"
foam_mesh
foam_steps 1e-7 "$(jq -n "3 + 27 / pow($refine; 3) | round")"

round() {
    logged rhoCentralFoam -case foam
    # From the end of the first step to the end of the last, which leaves out reading the mesh.
    local theirs
    theirs=$(awk '/^ExecutionTime/ { if (!steps++) first = $3; last = $3 } END { print (last - first) / (steps - 1) }' log)
    ours run panel-3d "${keys[@]}" "fluid.cfl=$cfl" coupling.step=1e-4 "coupling.end=$(jq -n "1e-3 / pow($refine; 3)")"
    figure "(1e6 / .size.vertices) as \$each | [.size.vertices, $theirs * \$each, stage * \$each, $theirs / stage,
        $theirs / $their_step / (.seconds.stepping / .time), (.seconds.mesh_motion, .seconds.transfer) / .steps / stage] | join(\" \")"
}
printf 'Largest stable steps: %.2e s for rhoCentralFoam, and fluid.cfl = %.2f\n' "$their_step" "$cfl"
repeated round | medians vertices "rhoCentralFoam's step, µs a vertex" "our stage, µs a vertex" "ratio" \
    "ratio for a given time of flow" "mesh motion and metrics, stages a step" "transfer, stages a step"

# The first line of the history is written when stepping starts.
memory() {
    rm -rf out
    ours run panel-3d "${keys[@]}" "coupling.step=$(jq -n "2e-5 / $refine")" "coupling.end=$(jq -n "2e-4 / $refine")" "$@" &
    local job=$! peak=0 now
    while kill -0 "$job" 2>/dev/null; do
        now=$(ps -o rss= --ppid "$job" || echo 0)
        if [[ -f out/history.csv && $(wc -l <out/history.csv) -le 11 ]] && ((now > peak)); then peak=$now; fi
        sleep 0.05
    done
    wait "$job"
    echo "  peak while stepping with $1, kB a vertex: $(figure "$peak * 1024 / .size.vertices | round / 1000")"
}
memory fluid.time=explicit
memory fluid.time=implicit
