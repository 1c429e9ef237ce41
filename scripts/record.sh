#!/usr/bin/env bash
# Records the real builder for the README, a frame after each key. It needs gifsicle, and what xterm.sh names.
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
    for ((place = 0; place < ${#1}; place++)); do step "=${1:place:1}" 11; done
    hold 50
}

open_builder dark 120x28
hold 180

# An upload-only folder, whose prefix lacks its slash.
step Down 70
step Return 70
write upl
step Return 50
write users/42
step Return 280
step f 180

# One more action, and another lifetime.
step 2 40
step space 160
step 4 40
step Right 160

step c 180
step Return 300

convert -loop 0 "${frames[@]}" +dither GIF:- | gifsicle --optimize=3 --colors 64 --output "${1:-docs/builder.gif}"
