# Completion for r2mint in fish.

function __r2mint_complete
    set -l line (commandline --current-process --cut-at-cursor | string collect)
    set -l program (commandline --current-process --cut-at-cursor --tokenize | string match --invert '*=*')[1]
    set program (string replace --regex '^~' $HOME -- $program)
    set -l answer (printf %s $line | $program __complete 2>/dev/null)

    if set -q answer[2]
        printf '%s\n' $answer[2..]
    else if test "$answer[1]" = command
        complete --do-complete (string split --max 1 ' -- ' -- $line)[2]
    end
end

complete --command r2mint --no-files --arguments '(__r2mint_complete)'
