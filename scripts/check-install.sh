#!/usr/bin/env bash
# Installs r2mint as a user would, then opens the builder and mints an example outside the checkout.
#
#   scripts/check-install.sh package   from the archive that `cargo package` makes
#   scripts/check-install.sh git       from the last commit, by a local git URL
#
# It needs tmux.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'tmux -S "$work/socket" kill-server 2> /dev/null || true; rm -rf "$work"' EXIT

case ${1:-} in
package)
    cargo package --locked --no-verify --allow-dirty --target-dir "$work/packaged"
    mkdir "$work/source"
    tar -xzf "$work"/packaged/package/r2mint-*.crate -C "$work/source" --strip-components 1
    cargo install --locked --path "$work/source" --root "$work"
    ;;
git) cargo install --locked --git "file://$PWD" --root "$work" r2mint ;;
*)
    echo "usage: $0 package|git" >&2
    exit 2
    ;;
esac

cd "$work"
rm -rf source
fresh=(env -i "HOME=$work" LANG=C.UTF-8 TERM=xterm-256color "$work/bin/r2mint")
"${fresh[@]}" mint drop-box --demo | "${fresh[@]}" inspect --demo | grep 'Signature *valid'

tmux -S socket -f /dev/null new-session -d -x 80 -y 24 "${fresh[@]}" edit drop-box
for _ in $(seq 100); do
    if tmux -S socket capture-pane -p | grep 'example drop-box'; then
        exit 0
    fi
    sleep 0.1
done
echo "the builder did not open" >&2
exit 1
