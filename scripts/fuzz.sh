#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [SECONDS] [TARGET...]. Fuzzes each reader in turn, for ten minutes by default.
# Needs `cargo install cargo-fuzz` and a C++ compiler. The readers have no unsafe code, so no sanitiser is used.
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-600}
targets=("${@:2}")
[[ ${#targets[@]} -gt 0 ]] || mapfile -t targets < <(cargo fuzz list)

for target in "${targets[@]}"; do
    mkdir -p "fuzz/corpus/$target"
    cargo fuzz run --sanitizer none "$target" "fuzz/corpus/$target" "fuzz/seeds/$target" -- \
        -max_total_time="$seconds" -rss_limit_mb=1024 -timeout=20 -max_len=4096 -print_final_stats=1
done
