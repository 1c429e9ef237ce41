#compdef r2mint
# Completion for r2mint in zsh.

_r2mint() {
    local line="${words[1,CURRENT-1]} $QIPREFIX$PREFIX" program=${(Q)words[1]/#\~/$HOME}
    local -a answer whole open
    answer=("${(@f)$(print -rn -- "$line" | "$program" __complete 2> /dev/null)}")

    local offer word purpose
    for offer in "${(@)answer[2,-1]}"; do
        word=${offer%%$'\t'*} purpose=${offer#*$'\t'}
        offer=${${word//\\/\\\\}//:/\\:}${purpose:+:$purpose}
        if [[ $word == *[=/] ]]; then open+=("$offer"); else whole+=("$offer"); fi
    done

    if (( $#whole + $#open )); then
        _describe r2mint whole -- open -S ''
    elif [[ $answer[1] == command ]]; then
        compset -N '--'
        _normal
    else
        return 1
    fi
}

# It is either loaded from fpath, or sourced.
if [[ $funcstack[1] == _r2mint ]]; then
    _r2mint "$@"
else
    compdef _r2mint r2mint
fi
