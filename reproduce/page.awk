# Prints the docs page, with fresh tables between its two markers.

function table_cell(text) {
  gsub(/[|*<]/, "\\\\&", text)
  return " " text " |"
}

function print_part(p,    v, verdict) {
  print "\n### " part[p, "part"] "\n"
  print "| Value | Published | Graze | Difference | Verdict |\n|---|--:|--:|--:|---|"
  for (v = 1; v <= values; v++) {
    if (entry[value[v, "in"], "in"] != p) continue
    verdict = table_cell(verdict_in_words(v))
    if (value[v, "verdict"] == "differs") verdict = " **" verdict_in_words(v) "** |"
    print "|" table_cell(value[v, "value"]) table_cell(with_unit(v, "published")) \
          table_cell(value[v, "graze"]) table_cell(value[v, "difference"]) verdict
  }
}

END {
  opening = "<!-- The tables are written by make reproduce-page. -->"
  closing = "<!-- The tables end here. -->"
  while ((getline line < ENVIRON["PAGE"]) > 0) {
    if (line == closing && place == "inside") {
      for (p = 1; p <= parts; p++) print_part(p)
      print ""
      place = "after"
    }
    if (place != "inside") print line
    if (line == opening) place = "inside"
  }
  if (place != "after") fail(ENVIRON["PAGE"] " needs the lines " opening " and " closing)
}
