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
    install_debian_packages build-essential ca-certificates cargo-web gcc-mingw-w64-x86-64 git iproute2 perl \
        python3-venv qemu-user rust-web-clippy rust-web-src rustc-web zip

    [[ -d $work/python ]] || python3 -m venv "$work/python"
    "$work/python/bin/pip" install --quiet --disable-pip-version-check --requirement scripts/packaging/requirements.txt
    PATH=$PATH:$work/python/bin
    ZIG=$(echo "$work"/python/lib/python3*/site-packages/ziglang/zig)
    export ZIG ZIG_GLOBAL_CACHE_DIR=$work/zig-cache
}

# Runs a command, such as cargo, with Debian's compiler and a standard library built from source.
with_std_from_source() {
    env PATH="/usr/bin:$PATH" CARGO=/usr/bin/cargo RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 \
        CARGO_UNSTABLE_BUILD_STD=std,panic_unwind CARGO_TARGET_DIR="$work/build" "$@"
}

# Zig builds its C library on first use, and names the files as it links.
prepare_musl() {
    local arch=$1 folder=$work/musl-$1
    [[ -f $folder/probe ]] && return

    mkdir -p "$folder"
    echo 'int main(void) { return 0; }' > "$folder/probe.c"
    "$ZIG" cc -target "$arch-linux-musl" -O2 -fPIE -static-pie -v "$folder/probe.c" -lunwind -o "$folder/probe" \
        2> "$folder/probe.log"
    grep '^ld.lld' "$folder/probe.log" | grep -oE '[0-9a-f]{32}/(rcrt1\.o|lib[a-z_]+\.a)' | while read -r file; do
        cp "$ZIG_GLOBAL_CACHE_DIR/o/$file" "$folder"
    done
}

# A static, position-independent binary. The rest of the arguments is the command that builds it.
for_linux() {
    local arch=$1 triple=$1-unknown-linux-musl
    prepare_musl "$arch"

    local flags=("-Clinker=$PWD/scripts/packaging/link.sh" -Clinker-flavor=ld.lld -Clink-self-contained=no
        -Ctarget-feature=+crt-static "-Lnative=$work/musl-$arch" "${without_local_paths[@]}")
    with_std_from_source "MUSL=$work/musl-$arch" "ARCH=$arch" "CC_${triple//-/_}=$PWD/scripts/packaging/cc.sh" \
        "CARGO_BUILD_TARGET=$triple" "CARGO_ENCODED_RUSTFLAGS=$(encoded "${flags[@]}")" "${@:2}"
}

for_windows() {
    with_std_from_source CARGO_BUILD_TARGET=x86_64-pc-windows-gnu \
        "CARGO_ENCODED_RUSTFLAGS=$(encoded "${without_local_paths[@]}")" "$@"
}

# Enough for a check. Linking needs Apple's SDK.
for_macos() {
    with_std_from_source CARGO_ENCODED_RUSTFLAGS=-Dwarnings "CARGO_ZIGBUILD_ZIG_PATH=$ZIG" \
        "CARGO_ZIGBUILD_CACHE_DIR=$work/zig-cache" "$@"
}

# Panic messages would otherwise name the builder's home.
without_local_paths=("--remap-path-prefix=${CARGO_HOME:-$HOME/.cargo}/registry/src=crates" -Dwarnings)

encoded() {
    local IFS=$'\x1f'
    echo "$*"
}
