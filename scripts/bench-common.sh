#!/usr/bin/env bash
# Sourced by the benchmarks, whose first argument is the program. They work in a scratch folder.
set -euo pipefail
export LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1

aerolace=$(realpath "$1")
rounds=${ROUNDS:-3}
scripts=$(realpath "$(dirname "${BASH_SOURCE[0]}")")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Runs a command into a log, which is shown only if it fails.
logged() { "$@" >log 2>&1 || { cat log >&2; return 1; }; }

# Runs `aerolace VERB` on a bundled EXAMPLE into the folder `out`. Further words with a `=` are case keys.
ours() {
    local word flags=()
    for word in output.every=0 checkpoint.every=0 "${@:3}"; do
        if [[ $word == *=* ]]; then flags+=(--set "$word"); else flags+=("$word"); fi
    done
    logged "$aerolace" "$1" "$scripts/../examples/$2/case.toml" --out out --overwrite "${flags[@]}"
}

# A jq expression of the last summary. `stage` is the seconds of one residual evaluation.
figure() { jq -r "def stage: .seconds.fluid / .work.residual_evaluations; $1" out/summary.json; }

# Reads rows of numbers, and prints each column's median and range after its name.
medians() {
    jq -Rrs --args 'def short: . as $x | ($x | fabs | log10 | floor | pow(10; 2 - .)) as $unit | ($x * $unit | round) / $unit;
        [split("\n")[] | select(length > 0) | split(" ") | map(tonumber)] | transpose | to_entries[] | (.value | sort) as $all
        | "  \($ARGS.positional[.key]): \($all[$all | length / 2 | floor] | short) (\($all[0] | short) to \($all[-1] | short))"' "$@"
}

# Calls a function that prints one row, once for each round.
repeated() { for _ in $(seq "$rounds"); do "$@"; done; }
