# Writes the man page from what help.awk has read.

function escaped(words,    result, i, letter) {
  for (i = 1; i <= length(words); i++) {
    letter = substr(words, i, 1)
    result = result (letter in escapes ? escapes[letter] : letter)
  }
  return "\\&" result
}

# Lists of commands are left out, as each command has its own section.
function print_item(p, i,    its_kind) {
  its_kind = kind[p, i]
  if (its_kind == "usage" && p > 1) print "\\fB" escaped(text[p, i]) "\\fR"
  if (its_kind == "heading" && text[p, i] != "Commands") print ".PP\n" escaped(text[p, i]) ":"
  if (its_kind == "flag") print ".TP\n\\fB" escaped(term[p, i]) "\\fR\n" escaped(text[p, i])
  if (its_kind == "example") print ".RS\n.EX\n" escaped(text[p, i]) "\n.EE\n.RE"
  if (its_kind == "text") print (kind[p, i - 1] == "break" ? ".PP\n" : "") escaped(text[p, i])
}

END {
  escapes["\\"] = "\\e"; escapes["-"] = "\\-"; escapes["'"] = "\\(aq"
  escapes["^"] = "\\(ha"; escapes["~"] = "\\(ti"; escapes["`"] = "\\(ga"

  print ".TH GRAZE 1 \"\" \"Graze " version "\" \"User Commands\"\n.nh\n.ad l"
  print ".SH NAME\ngraze \\- impact oscillators, rig recordings and milling"
  print ".SH SYNOPSIS\n.B graze\n.I COMMAND\n.RI [ arguments ]\n.SH DESCRIPTION"
  for (p = 1; p <= pages; p++) {
    if (p == 2) print ".SH COMMANDS"
    if (p > 1) print ".SS graze " page_name[p]
    for (i = 1; i <= item_count[p]; i++) print_item(p, i)
  }
  print ".SH BUNDLED NAMES"
  print ".TP\nModels\n" escaped(bundled["MODEL"])
  print ".TP\nCuts\n" escaped(bundled["CUT"])
  print ".TP\nMaterials\n" escaped(bundled["MATERIAL"])
  print ".SH FILES\nThese are under the prefix that Graze was installed in, such as /usr."
  print ".TP\n.I share/graze\nthe bundled models and cuts, and the lab's worksheets"
  print ".TP\n.I share/doc/graze\nthe full manual, and examples in C"
  print ".SH SEE ALSO\n.BR gnuplot (1)"
}
