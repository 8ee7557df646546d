# Completion for cellgpu. It asks the program, so it never lags behind it.

_cellgpu_listed_under() {
    "${COMP_WORDS[0]}" help "${@:2}" 2>/dev/null | awk -v title="$1" '
        !NF { inside = 0 } inside { print $1 } $0 == title { inside = 1 }'
}

_cellgpu() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
    local command=${COMP_WORDS[1]} choices=
    if ((COMP_CWORD == 1)) || [[ $command == help ]]; then
        choices=$(_cellgpu_listed_under Commands:)
    elif [[ $word == -* ]]; then
        choices=$("${COMP_WORDS[0]}" help "$command" 2>/dev/null | grep -oE -- '--[a-z]+')
    elif [[ $before == --set ]]; then
        compopt -o nospace 2>/dev/null
        choices=$("${COMP_WORDS[0]}" help config | awk '
            /^\[/ { section = substr($1, 2, length($1) - 2) }
            { sub(/^; /, "") } $2 == "=" { print section "." $1 "=" }')
    elif [[ $before == --color ]]; then
        choices=$(_cellgpu_listed_under FIELD: render)
    elif [[ $before == analyze ]]; then
        choices=$(_cellgpu_listed_under WHAT: analyze)
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _cellgpu cellgpu
