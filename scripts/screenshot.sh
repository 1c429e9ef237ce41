#!/usr/bin/env bash
# Photographs the real builder. With no arguments it makes the manual's picture. See xterm.sh for what it needs.
#
#   scripts/screenshot.sh [OUTPUT.png [dark|light [COLUMNSxROWS [KEY...]]]]
#
# A KEY is an xdotool key name, or =TEXT to type.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/xterm.sh
move_to_xvfb scripts/screenshot.sh "$@"

keys=("${@:4}")
if (($# == 0)); then
    keys=(Down Return "=upl" Return "=inbox/" Return o "=shared/manifest.json" Return p "=users/42/" Return
        s "=hand-in" Return 2 Right Down space 3)
fi

open_builder "${2:-dark}" "${3:-120x32}"
for key in "${keys[@]}"; do press "$key"; done
sleep 0.5
photograph "PNG8:${1:-docs/builder.png}"
