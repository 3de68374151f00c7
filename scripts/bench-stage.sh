#!/usr/bin/env bash
# Times one explicit stage beside one step of rhoCentralFoam on the same tetrahedra, in interleaved runs.
# Usage: bench-stage.sh AEROLACE [REFINE]. Refine 1 gives about 20,000 vertices, and 2.2 about 200,000.
set -euo pipefail
export LC_ALL=C WM_PROJECT_DIR=${WM_PROJECT_DIR:-/usr/share/openfoam}

aerolace=$(realpath "$1")
refine=${2:-1}
rounds=${ROUNDS:-5}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp -r "$(dirname "$0")/openfoam" "$work/foam"
cd "$work"

# Runs a command into a log, which is shown only if it fails.
logged() { "$@" >log 2>&1 || { cat log >&2; return 1; }; }
# The first value of a key in our summary: under "seconds", that is the longest over the ranks.
summary() { sed -n "/^  \"$1\": {/,/}/s/.*\"$2\": \([^,]*\),*/\1/p" out/summary.json; }

case_flags=(case.toml --set fluid.mesh.cells_across=14 --set "fluid.mesh.refine=$refine" --set coupling.scheme=predicted
    --set "coupling.end=$(awk "BEGIN { print 1.2e-3 / $refine ^ 3 }")" --set output.every=0)
logged "$aerolace" example panel-3d .
logged "$aerolace" mesh "${case_flags[@]}" mesh.msh
logged gmshToFoam -case foam "$work/mesh.msh"
logged renumberMesh -case foam -overwrite

echo "Microseconds for each vertex. Ours is on a moving mesh, with the limiter, boundaries and subcycle metrics."
printf '%8s %10s %16s %10s %8s\n' round vertices rhoCentralFoam aerolace ratio
for round in $(seq "$rounds"); do
    logged rhoCentralFoam -case foam
    # From the end of the first step to the end of the last, which leaves out reading the mesh.
    step=$(awk '/^ExecutionTime/ { if (!steps++) first = $3; last = $3 } END { print (last - first) / (steps - 1) }' log)
    logged "$aerolace" run "${case_flags[@]}" --out out --overwrite
    awk -v round="$round" -v step="$step" -v vertices="$(summary size vertices)" -v seconds="$(summary seconds fluid)" \
        -v stages="$(summary work residual_evaluations)" 'BEGIN {
            stage = seconds / stages
            printf "%8d %10d %16.2f %10.3f %8.1f\n", round, vertices, 1e6 * step / vertices, 1e6 * stage / vertices, step / stage
        }'
done | tee table
echo "Median ratio: $(awk '{ print $5 }' table | sort -n | sed -n "$(((rounds + 1) / 2))p")"
