#!/usr/bin/env bash
# Installs each package in target/dist outside the checkout, with no Rust on the path and no network, and uses it.
#
#   scripts/check-packages.sh [x86_64|aarch64|windows]...   as for scripts/package.sh
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packaging/toolchain.sh
source scripts/packaging/wine.sh
source scripts/packaging/contents.sh
(($# > 0)) || set -- aarch64 windows

if [[ -z ${R2MINT_OFFLINE:-} ]]; then
    install_toolchain
    install_debian_packages man-db skopeo tmux umoci unzip
    [[ $* != *windows* ]] || prepare_wine
    R2MINT_OFFLINE=1 exec scripts/loopback-only.sh scripts/check-packages.sh "$@"
fi

checkout=$PWD
homes=$(mktemp -d)
trap 'rm -rf "$homes"' EXIT

# Each package gets a home of its own, with the downloads in it. Its path has no tool but sh and those named.
start() {
    printf '== %s\n' "$1"
    home=$homes/$1
    mkdir -p "$home/bin"
    cd "$home"
    ln -s "$dist"/* .
    source "$checkout/scripts/packaging/first-use.sh"

    local tool
    for tool in sh "${@:2}"; do ln -s "$(command -v "$tool")" bin; done
}

# Prints the command that the manual gives in this row of its table.
in_the_manual() {
    grep --fixed-strings "| $1 |" "$checkout/docs/install.md" | cut -d '`' -f 2
}

# install_on ROW [VARIABLE=VALUE...]
install_on() {
    local line
    line=$(in_the_manual "$1")
    "${new_user[@]}" "${@:2}" sh -c "$line" > install.log 2>&1 || { cat install.log && return 1; }
}

has_its_papers() {
    expect 'Permission is hereby granted' < "$1/LICENSE-MIT"
    expect 'Apache License' < "$1/LICENSE-APACHE"
    expect '^ratatui v' < "$1/LICENSE-THIRD-PARTY"
    expect 'r2mint' < "$1/completions/r2mint.bash"
}

# check_archive ROW ARCHITECTURE [EMULATOR]
check_archive() {
    local name=r2mint-$version-$2-linux
    start "$name" "${@:3}" tar gzip
    install_on "$1"
    has_its_papers "$name"
    man --local-file "$name/man/r2mint-mint.1" | expect 'Examples:'

    # At a random address, with its relocated data read-only.
    readelf --program-headers --dynamic --wide "$name/r2mint" > headers
    expect 'type is DYN' < headers
    expect GNU_RELRO < headers
    expect BIND_NOW < headers

    mints "${@:3}" "$name/r2mint"
    opens_the_builder "${@:3}" "$home/$name/r2mint"
}

check_wheel() {
    local python uvx
    python=$("$work/python/bin/python" -c 'import os, sys; print(os.path.realpath(sys.executable))')

    start pip
    "${new_user[@]}" "$python" -m venv venv
    install_on 'Linux, in a virtual environment' "PATH=$home/venv/bin:$home/bin" PIP_DISABLE_PIP_VERSION_CHECK=1
    mints venv/bin/r2mint
    opens_the_builder "$home/venv/bin/r2mint"

    start pipx "$work/python/bin/pipx" "$work/python/bin/uv"
    install_on 'Linux, with pipx' UV_OFFLINE=1 "PIPX_BIN_DIR=$home/bin" "PIPX_DEFAULT_PYTHON=$python"
    mints r2mint
    opens_the_builder r2mint

    start uvx "$work/python/bin/uvx" "$work/python/bin/uv"
    uvx=$(in_the_manual 'Linux, for one run')
    mints UV_OFFLINE=1 "UV_PYTHON=$python" sh -c "$uvx \"\$@\"" sh
    opens_the_builder UV_OFFLINE=1 "UV_PYTHON=$python" sh -c "$uvx \"\$@\"" sh
}

check_deb() {
    start deb
    local dpkg=(dpkg "--root=$home/root" "--log=$home/dpkg.log" --ignore-depends=libc6) share=root/usr/share
    mkdir -p root/var/lib/dpkg

    # This sudo installs into the home, and leaves the machine alone.
    printf '#!/bin/sh\nshift\nPATH=/usr/sbin:/usr/bin:/sbin:/bin exec %s "$@"\n' "${dpkg[*]}" > bin/sudo
    chmod +x bin/sudo

    install_on 'Debian, Ubuntu'
    "${dpkg[@]}" --status r2mint | expect '^Status: install ok installed'
    MANPATH=$share/man man r2mint-exec | expect 'Examples:'
    expect '__complete' < "$share/bash-completion/completions/r2mint"
    expect '^#compdef r2mint' < "$share/zsh/vendor-completions/_r2mint"
    expect '__complete' < "$share/fish/vendor_completions.d/r2mint.fish"

    mints root/usr/bin/r2mint
    opens_the_builder "$home/root/usr/bin/r2mint"

    "${dpkg[@]}" --purge r2mint > /dev/null
    [[ ! -e root/usr ]]
}

# check_image ARCHITECTURE [EMULATOR...]. With no Docker here, it is read as Podman and as Docker would read it.
check_image() {
    local archive=r2mint-$version-$1-oci.tar
    start "image-$1" "${@:2:1}"
    skopeo inspect --config "oci-archive:$archive" | expect '/usr/bin/r2mint'
    skopeo copy --quiet "docker-archive:$archive" oci:image:copy
    umoci unpack --rootless --image image:copy unpacked

    expect '^ratatui v' < unpacked/rootfs/usr/share/doc/r2mint/LICENSE-THIRD-PARTY
    mints "${@:2}" unpacked/rootfs/usr/bin/r2mint
    (($# > 1)) || chroot unpacked/rootfs /usr/bin/r2mint mint example:drop-box --demo 2>&1 | expect AWS_SESSION_TOKEN
}

check_x86_64() {
    check_archive 'Linux on x86-64' x86_64
    check_wheel
    check_deb
    check_image x86_64
}

check_aarch64() {
    printf '#!/bin/sh\nexec %s -L /usr/aarch64-linux-gnu "$@"\n' "$(command -v qemu-aarch64)" > "$homes/on-arm"
    chmod +x "$homes/on-arm"

    check_archive 'Linux on Arm' aarch64 "$homes/on-arm"
    check_image aarch64 qemu-aarch64 -L unpacked/rootfs
}

check_windows() {
    local name=r2mint-$version-x86_64-windows
    start "$name" wine basename dirname unzip
    install_on Windows
    has_its_papers "$name"

    local wine=("WINEPREFIX=$WINEPREFIX" "WINEDEBUG=$WINEDEBUG" "WINEDLLOVERRIDES=$WINEDLLOVERRIDES"
        "${with_fixed_addresses[@]}" wine)
    mints "R2MINT_CONFIG_DIR=Z:${home//\//\\}\\config" "${wine[@]}" "$name/r2mint.exe"
    wineserver --wait
}

(cd "$dist" && eval "$(grep '^sha256sum' "$checkout/docs/install.md") --strict")
check_x86_64
for system; do
    [[ $system == x86_64 ]] || "check_$system"
done
echo 'Every package installs and mints.'
