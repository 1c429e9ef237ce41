#!/usr/bin/env bash
# Runs each fuzz target for some seconds, with the stable compiler. `cargo fuzz` runs the same targets, optimised.
#
#   scripts/fuzz.sh SECONDS [TARGET]...
set -euo pipefail
cd "$(dirname "$0")/../fuzz"
(($# > 0)) || { echo "usage: $0 SECONDS [TARGET]..." >&2 && exit 2; }

seconds=$1
shift
(($# > 0)) || set -- fuzz_targets/*.rs

host=$(rustc --print host-tuple)
coverage=-Cllvm-args=-sanitizer-coverage
cp ../Cargo.lock .
# With a target named, build scripts get none of these flags.
RUSTFLAGS="--cfg fuzzing -Cpasses=sancov-module $coverage-level=4 $coverage-inline-8bit-counters $coverage-pc-table \
    $coverage-trace-compares" cargo build --bins --target "$host"

for target; do
    name=$(basename "$target" .rs)
    mkdir -p "corpus/$name" artifacts
    seeds=()
    [[ ! -d seeds/$name ]] || seeds=("seeds/$name")

    "target/$host/debug/$name" -max_total_time="$seconds" -timeout=20 -seed=1 -artifact_prefix="artifacts/$name-" \
        "corpus/$name" "${seeds[@]}" 2> artifacts/last.log || { tail -n 40 artifacts/last.log && exit 1; }
    echo "$name: $(tail -n 1 artifacts/last.log)"
done
