# shellcheck shell=bash
# Compilers for every target, on Debian 12. Source it from the top of the checkout.
#
# The standard library is built from Debian's sources, so no target has to come from rustup.

work=$PWD/target/package

install_debian_packages() {
    dpkg-query --status "$@" 2> /dev/null | grep -c '^Status: install ok installed' | grep -qx $# && return

    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -qq --no-install-recommends "$@"
}

install_toolchain() {
    install_debian_packages build-essential ca-certificates cargo-web gcc-mingw-w64-x86-64 git iproute2 \
        libc6-arm64-cross perl python3-venv qemu-user rust-web-clippy rust-web-src rustc-web zip

    [[ -d $work/python ]] || python3 -m venv "$work/python"
    "$work/python/bin/pip" install --quiet --disable-pip-version-check --requirement scripts/packaging/requirements.txt
    PATH=$PATH:$work/python/bin
    ZIG=$(echo "$work"/python/lib/python3*/site-packages/ziglang/zig)
    export ZIG_GLOBAL_CACHE_DIR=$work/zig-cache CARGO_ZIGBUILD_CACHE_DIR=$work/zig-cache CARGO_ZIGBUILD_ZIG_PATH=$ZIG
}

# Runs a command, such as cargo, with Debian's compiler and a standard library built from source.
with_std_from_source() {
    env PATH="/usr/bin:$PATH" CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
        CARGO_UNSTABLE_BUILD_STD=std,panic_unwind CARGO_TARGET_DIR="$work/build" "$@"
}

# The oldest glibc that the Linux packages run with, which is that of manylinux2014.
# shellcheck disable=SC2034 # For the scripts that source this.
glibc=2.17

for_linux() {
    with_std_from_source "CARGO_ENCODED_RUSTFLAGS=$(encoded "${without_local_paths[@]}")" "$@"
}

for_windows() {
    with_std_from_source CARGO_BUILD_TARGET=x86_64-pc-windows-gnu \
        "CARGO_ENCODED_RUSTFLAGS=$(encoded "${without_local_paths[@]}")" "$@"
}

# Enough for a check. Linking needs Apple's SDK.
for_macos() {
    with_std_from_source CARGO_ENCODED_RUSTFLAGS=-Dwarnings "$@"
}

# Panic messages would otherwise name the builder's home.
without_local_paths=("--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}/registry/src=crates" -Dwarnings)

encoded() {
    local IFS=$'\x1f'
    echo "$*"
}
