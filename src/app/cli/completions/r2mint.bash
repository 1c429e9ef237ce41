# Completion for r2mint in bash.
# shellcheck shell=bash

_r2mint() {
    local otherwise offer
    COMPREPLY=()
    {
        read -r otherwise
        while IFS= read -r offer; do COMPREPLY+=("$offer"); done
    } < <(printf '%s\n%s' "${COMP_LINE:0:COMP_POINT}" "$2" | "${1/#\~/$HOME}" __complete --bash 2> /dev/null)

    # The bash 3 of macOS has no compopt.
    if ((${#COMPREPLY[@]} > 0)); then
        [[ ${COMPREPLY[0]} == *[=/] ]] && compopt -o nospace 2> /dev/null
    elif [[ $otherwise == command ]]; then
        _r2mint_command "$2"
    else
        compopt +o default 2> /dev/null
    fi
    return 0
}

# The command after --, by its own completion if bash-completion is loaded.
_r2mint_command() {
    local dashes=1 name
    while ((dashes < COMP_CWORD)) && [[ ${COMP_WORDS[dashes]} != -- ]]; do dashes=$((dashes + 1)); done

    if declare -F _command_offset > /dev/null; then
        _command_offset $((dashes + 1))
    elif ((COMP_CWORD == dashes + 1)) && [[ $1 != */* ]]; then
        while IFS= read -r name; do COMPREPLY+=("$(printf %q "$name")"); done < <(compgen -c -- "$1")
    fi
}

complete -o default -F _r2mint r2mint
