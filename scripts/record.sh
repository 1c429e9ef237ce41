#!/usr/bin/env bash
# Records the real builder for the README, a frame after each key. It needs gifsicle, aws, and what xterm.sh names.
#
#   scripts/record.sh [OUTPUT.gif]
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/xterm.sh
move_to_xvfb scripts/record.sh "$@"

frames=()

# Takes a frame that is shown for so many hundredths of a second.
hold() {
    local frame=$home/${#frames[@]}.png
    sleep 0.2
    photograph "$frame"
    frames+=(-delay "$1" "$frame")
}

# step KEY HUNDREDTHS
step() {
    press "$1"
    hold "$2"
}

write() {
    local place
    for ((place = 0; place < ${#1}; place += 2)); do step "=${1:place:2}" 7; done
    hold 50
}

# Lets the job get on, and shows it as it does.
watch() {
    local frame
    for ((frame = 0; frame < $1; frame++)); do hold 25; done
    hold "$2"
}

# A real client runs only where it can reach nothing but the local R2.
open_builder dark 120x28 "$PWD/scripts/loopback-only.sh" "$R2MINT" edit --bucket website --demo

mkdir -p "$home/dist/assets" "$home/policies"
for page in index about pricing blog contact assets/{app,vendor,theme}; do head -c 40k /dev/urandom > "$home/dist/$page.html"; done
head -c 20M /dev/urandom > "$home/dist/intro.mp4"

hold 160

step exclam 60
write "aws s3 sync dist s3://website/site/"
press Return
watch 5 320
press Return
watch 3 360
press Return
watch 8 260

step s 50
write deploy
step Return 150
step Escape 400

convert -loop 0 "${frames[@]}" +dither GIF:- | gifsicle --optimize=3 --colors 64 --output "${1:-docs/builder.gif}"
