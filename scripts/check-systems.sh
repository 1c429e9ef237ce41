#!/usr/bin/env bash
# Builds for Windows and tests that under Wine, and type-checks for macOS. A warning fails either.
#
#   scripts/check-systems.sh [windows|macos]
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packaging/toolchain.sh
source scripts/packaging/wine.sh

check_windows() {
    prepare_wine
    for_windows /usr/bin/cargo-clippy clippy --locked
    for_windows /usr/bin/cargo build --locked

    local programs=$WINEPREFIX/drive_c/windows
    cp "$work/build/x86_64-pc-windows-gnu/debug/r2mint.exe" "$programs"
    x86_64-w64-mingw32-gcc -Wall -Wextra -Werror -municode tests/windows/probe.c -o "$programs/probe.exe"

    # The server is started first, so that it keeps no test's pipes open.
    cargo test --test it --no-run
    scripts/loopback-only.sh "${with_fixed_addresses[@]}" sh -c 'trap "wineserver --kill" EXIT
        wineserver --persistent && wine probe clipboard < /dev/null > /dev/null 2>&1
        cargo test --offline --test it -- --ignored windows::'
}

check_macos() {
    for_macos cargo-zigbuild check --locked --target aarch64-apple-darwin
}

install_toolchain
[[ ${1:-} == macos ]] || check_windows
[[ ${1:-} == windows ]] || check_macos
