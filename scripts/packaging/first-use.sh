# shellcheck shell=bash
# What a new user does first with an installed r2mint. Source it, with $home naming an empty folder.

: "${home:?}"
terminal=(tmux -S "$home/tmux" -f /dev/null)

# No variable is inherited, and the keys are made up.
new_user=("$(command -v env)" -i "HOME=$home" "PATH=$home/bin" LANG=C.UTF-8 TERM=xterm-256color
    "R2_ACCOUNT_ID=$(printf '0a1b%.0s' {1..8})" "R2_PARENT_ACCESS_KEY_ID=$(printf '2c3d%.0s' {1..8})"
    "R2_PARENT_SECRET_ACCESS_KEY=$(printf '4e5f%.0s' {1..16})" R2_ENDPOINT=http://127.0.0.1:9)

# expect WORDS fails unless its input holds them.
expect() {
    local seen
    seen=$(cat)
    grep --quiet --extended-regexp -- "$1" <<< "$seen" && return

    printf 'expected "%s" in:\n%s\n' "$1" "$seen" >&2
    return 1
}

# The arguments are the command that starts r2mint.
mints() {
    "${new_user[@]}" "$@" mint example:user-folder --var user=42 --format json > "$home/credential.json"
    "${new_user[@]}" "$@" inspect < "$home/credential.json" | expect 'Signature +valid'
    "${new_user[@]}" "$@" history | expect 'example:user-folder'
}

opens_the_builder() {
    "${terminal[@]}" new-session -d -x 80 -y 24 "${new_user[@]}" "$@" edit example:drop-box --demo

    local screen
    for _ in {1..300}; do
        screen=$("${terminal[@]}" capture-pane -p)
        [[ $screen == *'example drop-box'* ]] && break
        sleep 0.1
    done
    "${terminal[@]}" kill-server
    expect 'example drop-box' <<< "$screen"
}
