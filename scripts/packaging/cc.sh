#!/usr/bin/env bash
# The C compiler for a static Linux build. Zig has its own names for targets.
set -euo pipefail

arguments=()
for argument; do
    [[ $argument == --target=* ]] || arguments+=("$argument")
done
exec "$ZIG" cc -target "$ARCH-linux-musl" "${arguments[@]}"
