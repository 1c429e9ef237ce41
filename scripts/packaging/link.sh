#!/usr/bin/env bash
# The linker for a static Linux build. It links twice, to put the functions that a mint runs side by side.
#
# A mint then touches a few pages of code, not some in each part of the file.
set -euo pipefail

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

link() {
    "$ZIG" ld.lld "$MUSL/rcrt1.o" "$@" -Bstatic "$MUSL"/lib{c,zigc,compiler_rt}.a \
        -static -pie --no-dynamic-linker --pack-dyn-relocs=relr
}

# Prints the functions that these arguments make the program run. The keys are made up.
functions_run_by() {
    env -i HOME="$work" R2_ACCOUNT_ID="$(printf '0a1b%.0s' {1..8})" \
        R2_PARENT_ACCESS_KEY_ID="$(printf '2c3d%.0s' {1..8})" R2_PARENT_SECRET_ACCESS_KEY="$(printf '4e5f%.0s' {1..16})" \
        "$(command -v "qemu-$ARCH")" -cpu max -d in_asm -D "$work/trace" "$work/r2mint" "$@" > /dev/null 2>&1
    awk '/^IN: ./ { print $2 }' "$work/trace"
}

[[ $1 == -flavor ]] && shift 2
with_names=()
for argument; do
    [[ $argument == --strip-* ]] || with_names+=("$argument")
done
link "${with_names[@]}" -o "$work/r2mint"

policies=$(dirname "$0")/../../policies
{
    functions_run_by mint "$policies/user-folder.toml" --var user=42
    functions_run_by mint example:browse-folder --format credential-process
} | awk '!seen[$0]++' > "$work/order"
link "$@" --symbol-ordering-file "$work/order" --no-warn-symbol-ordering
