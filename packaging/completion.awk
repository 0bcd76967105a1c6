# Writes the function that tells completion.bash about each command, from what help.awk has read.

# The choices in "fresh (default): from rest; follow: from the last point".
function explained_choices(help,    parts, count, i, result) {
  count = split(help, parts, "; ")
  for (i = 1; i <= count; i++) {
    if (!match(parts[i], /^[-a-z]+: /)) return ""
    result = result " " substr(parts[i], 1, RLENGTH - 2)
  }
  return count > 1 ? result : ""
}

# The choices in "taylor, cvode, or auto: ..." and in "turn it into displacement or velocity".
function listed_choices(help) {
  if (!match(": " help ",", /(:| into| only) [-a-z]+(, [-a-z]+)*,? or [-a-z]+(:[A-Z]+)?[,:;]/)) return ""
  help = substr(": " help, RSTART, RLENGTH - 1)
  sub(/^(:| into| only)/, "", help)
  gsub(/,|[A-Z]/, "", help)
  sub(/ or /, " ", help)
  return help
}

# What may follow a flag: its choices, "@" and a kind of thing, or nothing known.
function values(placeholder, help,    choices) {
  if (placeholder ~ /^(FILE|TABLE|RECORDING|FOLDER|DIR|MODEL|CUT|MATERIAL)$/) return "@" placeholder
  if (placeholder ~ /^[-a-z]+(\|[-a-z]+)+$/ && gsub(/\|/, " ", placeholder)) return placeholder
  if (placeholder !~ /^[A-Z][A-Z]+[A-RT-Z]$/) return ""
  gsub(/ \(default[^)]*\)/, "", help)
  gsub(/the [a-z ]+ \(|\)|the /, "", help) # "the phase portrait (phase)" is "phase"
  choices = explained_choices(help)
  return trimmed(choices != "" ? choices : listed_choices(help))
}

# The kind of the first argument. Any others are files.
function subject(p, usage,    words) {
  if (page_name[p] == "mill materials") return "MATERIAL"
  split(substr(usage, length("graze " page_name[p]) + 1), words, " ")
  gsub(/[^A-Z]/, "", words[1])
  return words[1] in bundled ? words[1] : "FILE"
}

# The commands one word below a page.
function commands_of(p,    start, other, rest, result) {
  start = p == 1 ? "" : page_name[p] " "
  for (other = p + 1; other <= pages; other++) {
    rest = substr(page_name[other], length(start) + 1)
    if (start rest == page_name[other] && rest !~ / /) result = result " " rest
  }
  return trimmed(result)
}

function print_case(p,    i, words, first, flags, takes) {
  flags = p == 1 ? "--help --version" : "--help"
  for (i = 1; i <= item_count[p]; i++) {
    if (kind[p, i] == "usage") first = subject(p, text[p, i])
    if (kind[p, i] != "flag") continue
    if (split(term[p, i], words, " ") > 1)
      takes = takes "\n      [" words[1] "]='" values(words[2], text[p, i]) "'"
    flags = flags " " words[1]
  }
  print "  '" page_name[p] "')\n    commands='" commands_of(p) "' subject=" first
  print "    flags='" flags "'\n    takes=(" takes ")\n    ;;"
}

END {
  print "\n_graze_describe() {"
  for (name in bundled) print "  bundled[" name "]='" bundled[name] "'"
  print "  case $1 in"
  for (p = 1; p <= pages; p++) print_case(p)
  print "  esac\n}"
}
