#!/usr/bin/env bash
# Builds the Linux and Windows packages into target/dist, on Debian 12. It installs all that it needs.
#
#   scripts/package.sh [x86_64|aarch64|windows]...   x86_64 is always built
set -euo pipefail
cd "$(dirname "$0")/.."
umask 022
source scripts/packaging/toolchain.sh

install_toolchain
source scripts/packaging/contents.sh
export CARGO=/usr/bin/cargo
shell_files=$work/shell-files

linux_program() { echo "$work/build/$1-unknown-linux-gnu/packaged/r2mint"; }

write_linux_licences() {
    local zig=${ZIG%/*}
    third_party_licences "$1-unknown-linux-gnu" "$zig"/{LICENSE,lib/libunwind/LICENSE.TXT} \
        > "$work/licences-$1"
}

# It also builds the program that the archive, the .deb and the image hold.
package_wheel() {
    cp "$work/licences-x86_64" LICENSE-THIRD-PARTY
    trap 'rm -f LICENSE-THIRD-PARTY' EXIT

    for_linux maturin build --zig --profile packaged --locked --target x86_64-unknown-linux-gnu \
        --compatibility manylinux2014 --out "$dist"
}

package_tar() {
    local name=r2mint-$version-$1-linux
    gather "$work/$name" "$(linux_program "$1")" "$shell_files" "$work/licences-$1"
    tar --create --directory "$work" --sort name --owner 0 --group 0 --mtime "@$SOURCE_DATE_EPOCH" "$name" |
        gzip -9n > "$dist/$name.tar.gz"
}

package_deb() {
    local root=$work/deb
    local share=$root/usr/share
    rm -rf "$root"

    install -D "$(linux_program x86_64)" "$root/usr/bin/r2mint"
    install -Dm 644 "$shell_files/completions/r2mint.bash" "$share/bash-completion/completions/r2mint"
    install -Dm 644 "$shell_files/completions/_r2mint" -t "$share/zsh/vendor-completions"
    install -Dm 644 "$shell_files/completions/r2mint.fish" -t "$share/fish/vendor_completions.d"
    install -Dm 644 "$shell_files"/man/* -t "$share/man/man1"
    gzip -9n "$share"/man/man1/*

    mkdir -p "$share/doc/r2mint"
    cp -R README.md CHANGELOG.md docs examples policies "$share/doc/r2mint"
    cat scripts/packaging/debian/copyright LICENSE-MIT > "$share/doc/r2mint/copyright"
    gzip -9n < "$work/licences-x86_64" > "$share/doc/r2mint/LICENSE-THIRD-PARTY.gz"

    local size
    size=$(du --summarize --block-size 1024 --apparent-size "$root" | cut -f 1)
    mkdir "$root/DEBIAN"
    sed "s/@VERSION@/$version/; s/@SIZE@/$size/" scripts/packaging/debian/control > "$root/DEBIAN/control"
    (cd "$root" && find usr -type f | sort | xargs md5sum > DEBIAN/md5sums)
    dpkg-deb --root-owner-group -Zxz --build "$root" "$dist/r2mint_${version}_amd64.deb"
}

# package_image ARCHITECTURE ITS_NAME_IN_AN_IMAGE
package_image() {
    local papers=$work/r2mint-$version-$1-linux
    scripts/packaging/image.sh "$(linux_program "$1")" "$2" "$dist/r2mint-$version-$1-oci.tar" "$papers"/LICENSE-*
}

package_x86_64() {
    "$CARGO" fetch --locked
    write_linux_licences x86_64
    package_wheel

    rm -rf "$shell_files"
    write_shell_files "$(linux_program x86_64)" "$shell_files"
    package_tar x86_64
    package_deb
    package_image x86_64 amd64
}

package_aarch64() {
    for_linux cargo-zigbuild zigbuild --profile packaged --locked --target "aarch64-unknown-linux-gnu.$glibc"
    write_linux_licences aarch64
    package_tar aarch64
    package_image aarch64 arm64
}

package_windows() {
    local name=r2mint-$version-x86_64-windows triple=x86_64-pc-windows-gnu
    for_windows "$CARGO" build --profile packaged --locked
    third_party_licences "$triple" /usr/share/doc/mingw-w64-common/copyright > "$work/licences-windows"

    gather "$work/$name" "$work/build/$triple/packaged/r2mint.exe" "$shell_files" "$work/licences-windows"
    rm -r "$work/$name/man"
    find "$work/$name" -exec touch --date "@$SOURCE_DATE_EPOCH" {} +
    (cd "$work" && find "$name" | sort | zip --quiet -X -9 "$dist/$name.zip" -@)
}

(($# > 0)) || set -- aarch64 windows
for system; do
    [[ $system =~ ^(x86_64|aarch64|windows)$ ]] || { echo "usage: $0 [x86_64|aarch64|windows]..." >&2 && exit 2; }
done

rm -rf "$dist"
mkdir -p "$dist"
package_x86_64
for system; do
    [[ $system == x86_64 ]] || "package_$system"
done
write_checksums
cat "$dist/SHA256SUMS"
