#!/usr/bin/env bash
# Photographs the real builder in xterm under Xvfb. With no arguments it makes the README's picture.
#
#   scripts/screenshot.sh [OUTPUT.png [dark|light [COLUMNSxROWS [KEY...]]]]
#
# A KEY is an xdotool key name, or =TEXT to type. It needs Xvfb, xterm, xdotool, ImageMagick and
# the DejaVu fonts. R2MINT names a binary to use in place of a release build.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ -z ${R2MINT:-} ]]; then
    cargo build --release --quiet
    export R2MINT=$PWD/target/release/r2mint
fi
if [[ -z ${R2MINT_IN_XVFB:-} ]]; then
    R2MINT_IN_XVFB=1 exec xvfb-run --auto-servernum --server-args='-screen 0 2400x1400x24' scripts/screenshot.sh "$@"
fi

output=${1:-docs/builder.png}
theme=${2:-dark}
size=${3:-120x32}
keys=("${@:4}")
if (($# == 0)); then
    keys=(Down Return "=upl" Return "=inbox/" Return o "=shared/manifest.json" Return p "=users/42" Return
        s "=hand-in" Return 2 Right Down space 3)
fi

colours=(-bg white -fg black)
if [[ $theme == dark ]]; then
    colours=(-bg '#1b1d24' -fg '#d9dce3' -xrm '*color0: #1b1d24' -xrm '*color1: #c8434c' -xrm '*color2: #9ad184'
        -xrm '*color3: #e8c872' -xrm '*color5: #c99bf5' -xrm '*color9: #f4747c' -xrm '*color10: #9ad184'
        -xrm '*color12: #7fb4f5' -xrm '*color13: #c99bf5')
fi

home=$(mktemp -d)
(cd "$home" && exec env -i DISPLAY="$DISPLAY" XAUTHORITY="${XAUTHORITY:-}" HOME="$home" LANG=C.UTF-8 PATH="$PATH" \
    xterm -u8 -fa 'DejaVu Sans Mono' -fs 12 -b 14 -bw 0 -geometry "$size+0+0" "${colours[@]}" -e "$R2MINT" --demo) &
terminal=$!
trap 'kill "$terminal"; wait; rm -rf "$home"' EXIT

window=$(xdotool search --sync --onlyvisible --class xterm | head -n 1)
xdotool mousemove --window "$window" 2 2
sleep 1
for key in "${keys[@]}"; do
    if [[ $key == =* ]]; then xdotool type --delay 30 "${key#=}"; else xdotool key "$key"; fi
    sleep 0.1
done
sleep 0.5
import -window "$window" -strip "PNG8:$output"
