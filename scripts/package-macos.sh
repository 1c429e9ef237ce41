#!/usr/bin/env bash
# Builds the macOS archives into target/dist. It needs a Mac with rustup.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packaging/contents.sh

work=$PWD/target/package
rm -rf "$dist" "$work/shell-files"
mkdir -p "$dist" "$work"

for arch in aarch64 x86_64; do
    rustup target add "$arch-apple-darwin"
    cargo build --profile packaged --locked --target "$arch-apple-darwin"
done

own_target=$(rustc --print host-tuple)
write_shell_files "target/$own_target/packaged/r2mint" "$work/shell-files"

for arch in aarch64 x86_64; do
    name=r2mint-$version-$arch-macos
    third_party_licences "$arch-apple-darwin" > "$work/licences"
    gather "$work/$name" "target/$arch-apple-darwin/packaged/r2mint" "$work/shell-files" "$work/licences"
    COPYFILE_DISABLE=1 tar -czf "$dist/$name.tar.gz" -C "$work" "$name"
done
write_checksums
