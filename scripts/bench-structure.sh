#!/usr/bin/env bash
# Times a clamped plate of 101,400 unknowns on one core, in interleaved runs: ten modes beside CalculiX on the same
# mesh, and a FETI-DP step on 16 subdomains, in the flow, beside a back-substitution of the whole model.
# Usage: bench-structure.sh AEROLACE
set -euo pipefail
export LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

aerolace=$(realpath "$1")
rounds=${ROUNDS:-3}
side=131
steps=40
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Runs a command into a log, which is shown only if it fails, and prints its processor time.
timed() {
    local TIMEFORMAT='%U %S'
    { time "$@" >log 2>&1; } 2>seconds || { cat log >&2; return 1; }
    awk '{ print $1 + $2 }' seconds
}
median() { awk -v column="$1" '{ print $column }' table | sort -n | sed -n "$(((rounds + 1) / 2))p"; }

awk -v n="$side" 'BEGIN {
    print "*NODE"
    for (i = 0; i <= n; i++) for (j = 0; j <= n; j++) printf "%d,%.12g,%.12g,0\n", i * (n + 1) + j + 1, i / n / 2, j / n / 2
    print "*ELEMENT,TYPE=S4,ELSET=PLATE"
    for (i = 0; i < n; i++) for (j = 0; j < n; j++) {
        first = i * (n + 1) + j + 1
        printf "%d,%d,%d,%d,%d\n", i * n + j + 1, first, first + n + 1, first + n + 2, first + 1
    }
    print "*BOUNDARY"
    for (i = 0; i <= n; i++) for (j = 0; j <= n; j++) if (i % n == 0 || j % n == 0) printf "%d,1,6\n", i * (n + 1) + j + 1
    print "*MATERIAL,NAME=ALUMINIUM\n*ELASTIC\n7.728e10,0.33\n*DENSITY\n2710"
    print "*SHELL SECTION,ELSET=PLATE,MATERIAL=ALUMINIUM\n1.35e-3\n*STEP\n*FREQUENCY\n10\n*END STEP"
}' >plate.inp

timed "$aerolace" example panel-3d . >/dev/null
case_flags=(case.toml --set structure.model.width=0.5 --set structure.model.sides=clamped
    --set "structure.model.refine=$(awk "BEGIN { print ($side - 0.5) / 48 }")" --set output.every=0 --out out --overwrite)
step_flags=(--set structure.subdomains=16 --set fluid.mesh.refine=0.3 --set fluid.mesh.cells_across=32
    --set coupling.scheme=predicted --set coupling.transfer=projection --set parallel.placement=shared
    --set initial.mode=1 --set output.modes=1 --set "coupling.end=$((2 * steps))e-4" --timeline)

printf '%6s %10s %12s %7s %20s %18s %7s\n' round "ccx, s" "modes, s" ratio "substitution, ms" "FETI-DP step, ms" ratio
for round in $(seq "$rounds"); do
    theirs=$(timed ccx plate)
    ours=$(timed "$aerolace" modes "${case_flags[@]}" --count 10)
    substitution=$(awk '/one solve/ { print $3 }' log)
    # Both must have solved the same problem.
    awk -v theirs="$(awk '$1 == 10 { print $4; exit }' plate.dat)" '$1 == 10 && NF == 3 { miss = ($2 / theirs - 1) ^ 2; seen = 1 }
        END { if (!seen || miss > 1e-4) { print "The tenth frequencies differ." >"/dev/stderr"; exit 1 } }' log
    timed "$aerolace" run "${case_flags[@]}" "${step_flags[@]}" >/dev/null
    # The mean of the second half of the steps. Shorter spans only read the structure's energy.
    step=$(sed -n 's/.*"name":"structure".*"dur":\([0-9]*\).*/\1/p' out/timeline.json | awk '$1 > 2000' |
        tail -n "$((steps / 2))" | awk '{ sum += $1 } END { print sum / NR / 1000 }')
    awk -v round="$round" -v theirs="$theirs" -v ours="$ours" -v substitution="$substitution" -v step="$step" 'BEGIN {
        printf "%6d %10.1f %12.2f %7.1f %20.1f %18.1f %7.1f\n", round, theirs, ours, theirs / ours, substitution, step, step / substitution
    }'
done | tee table
echo "Ten modes, times faster than ccx (median): $(median 4)"
echo "Back-substitutions in a FETI-DP step (median): $(median 7)"
