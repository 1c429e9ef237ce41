# shellcheck shell=bash
# The real builder in xterm under Xvfb. Source it from the top of the checkout.
#
# It needs Xvfb, xterm, xdotool, ImageMagick and the DejaVu fonts. R2MINT names a binary to use in place of a
# release build.

# The arguments are the command to run again on a display of its own.
move_to_xvfb() {
    if [[ -z ${R2MINT:-} ]]; then
        cargo build --release --quiet
        export R2MINT=$PWD/target/release/r2mint
    fi

    [[ -n ${R2MINT_IN_XVFB:-} ]] ||
        R2MINT_IN_XVFB=1 exec xvfb-run --auto-servernum --server-args='-screen 0 2400x1400x24' "$@"
}

# open_builder dark|light COLUMNSxROWS [COMMAND...]   the builder in demo mode, unless a command is given
open_builder() {
    local colours=(-bg white -fg black)
    if [[ $1 == dark ]]; then
        colours=(-bg '#1b1d24' -fg '#d9dce3' -xrm '*color0: #1b1d24' -xrm '*color1: #c8434c' -xrm '*color2: #9ad184'
            -xrm '*color3: #e8c872' -xrm '*color5: #c99bf5' -xrm '*color9: #f4747c' -xrm '*color10: #9ad184'
            -xrm '*color12: #7fb4f5' -xrm '*color13: #c99bf5')
    fi

    local command=("${@:3}")
    ((${#command[@]} > 0)) || command=("$R2MINT" --demo)

    home=$(mktemp -d)
    (cd "$home" && exec env -i DISPLAY="$DISPLAY" XAUTHORITY="${XAUTHORITY:-}" HOME="$home" LANG=C.UTF-8 PATH="$PATH" \
        xterm -u8 -fa 'DejaVu Sans Mono' -fs 12 -b 14 -bw 0 -geometry "$2+0+0" "${colours[@]}" -e "${command[@]}") &
    terminal=$!
    trap 'kill "$terminal"; wait; rm -rf "$home"' EXIT

    window=$(xdotool search --sync --onlyvisible --class xterm | head -n 1)
    xdotool mousemove --window "$window" 2 2
    sleep 1
}

# The argument is an xdotool key name, or =TEXT to type.
press() {
    if [[ $1 == =* ]]; then xdotool type --delay 30 "${1#=}"; else xdotool key "$1"; fi
    sleep 0.1
}

photograph() {
    import -window "$window" -strip "$1"
}
