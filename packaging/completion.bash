# Completion of graze in bash.
# shellcheck shell=bash

# usage: _graze_offer 'WORD...' | @KIND
_graze_offer() {
  local words=$1
  if [[ $1 == @* ]]; then words=${bundled[${1#@}]-}; fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  if [[ $1 == @* && $1 != @MATERIAL ]]; then
    compopt -o filenames 2>/dev/null
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$current")
  elif [[ ${COMPREPLY[*]} == *: ]]; then
    compopt -o nospace 2>/dev/null
  fi
}

# _graze_describe, which the build adds from the commands' help, sets the commands below a command,
# the kind of its subject, its flags, and what each flag with a value takes.
_graze() {
  local command='' commands subject flags flag='' arguments=0 i word
  local current=${2-} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local -A takes bundled
  COMPREPLY=()
  _graze_describe ''
  for ((i = 1; i < COMP_CWORD; i++)); do
    word=${COMP_WORDS[i]}
    if [[ $word == [=:] ]]; then
      # Bash splits words at these. What follows is a flag's value, or the rest of the same word.
      [[ $flag ]] || ((i++))
    elif [[ $flag ]]; then
      flag=''
    elif [[ $word == -* ]]; then
      if [[ ${takes[$word]+known} ]]; then flag=$word; fi
    elif [[ " $commands " == *" $word "* ]]; then
      command+=${command:+ }$word
      _graze_describe "$command"
    elif [[ ${COMP_WORDS[i + 1]} != = ]]; then
      ((++arguments))
    fi
  done

  if [[ $flag ]]; then
    _graze_offer "${takes[$flag]}"
  elif [[ $previous == [=:] || ${COMP_WORDS[COMP_CWORD]} == [=:] ]]; then
    return
  elif [[ $current == -* ]]; then
    _graze_offer "$flags"
  elif [[ $commands ]]; then
    _graze_offer "$commands"
  elif ((arguments == 0)); then
    _graze_offer "@$subject"
  else
    _graze_offer @FILE
  fi
}

complete -F _graze graze
