#!/usr/bin/env bash
# What is too slow for .ci/run. Run that first, since it installs the programs that the tests need.
#
# It builds and installs every package, runs the tests and the soak against the packaged program, and measures that.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packaging/toolchain.sh
PATH=$PWD/target/ci-python/bin:$PATH:$PWD/tests/node_modules/.bin:$PWD/target/ci-conda/bin:$work/peers/bin

step() { printf '\n== %s\n' "$*"; "$@"; }

unpack_the_program() {
    rm -rf "$work/unpacked"
    mkdir "$work/unpacked"
    tar --extract --file target/dist/r2mint-*-x86_64-linux.tar.gz --directory "$work/unpacked" --strip-components 1
}

step scripts/package.sh
step scripts/check-packages.sh
step scripts/check-install.sh readme

unpack_the_program
export R2MINT_PACKAGED=$work/unpacked/r2mint
step cargo test --test it
step cargo test --test it -- --ignored clipboard::
step scripts/loopback-only.sh cargo test --offline --test it -- --ignored --skip clipboard:: --skip windows:: \
    --test-threads 4

step scripts/soak.sh

step install_debian_packages nginx-light time wrk
step cargo install --locked --root "$work/peers" jwt-cli@6.2.0
step cargo bench
