#!/usr/bin/env bash
# Installs r2mint as a user would, then opens the builder and mints an example outside the checkout.
#
#   scripts/check-install.sh package   from the archive that `cargo package` makes
#   scripts/check-install.sh git       from the last commit, by a local git URL
#   scripts/check-install.sh readme    from the checkout, by the README's commands
#
# It needs tmux.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
home=$work
source scripts/packaging/first-use.sh

case ${1:-} in
package)
    cargo package --locked --no-verify --allow-dirty --target-dir "$work/packaged"
    mkdir "$work/source"
    tar -xzf "$work"/packaged/package/r2mint-*.crate -C "$work/source" --strip-components 1
    # Whoever builds from the archive, such as a distribution, runs the tests that it holds.
    cargo test --locked --lib --manifest-path "$work/source/Cargo.toml" --target-dir target
    cargo install --locked --path "$work/source" --root "$work"
    ;;
git) cargo install --locked --git "file://$PWD" --root "$work" r2mint ;;
readme)
    eval "$(grep '^cargo run' README.md | cut -d '#' -f 1) -- --version" | expect '^r2mint '
    CARGO_INSTALL_ROOT=$work eval "$(grep --only-matching 'cargo install [^`]*' README.md)"
    ;;
*)
    echo "usage: $0 package|git|readme" >&2
    exit 2
    ;;
esac

cd "$work"
rm -rf source
mints r2mint
opens_the_builder r2mint
