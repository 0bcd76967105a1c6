# Takes each value from the table that its entry's commands wrote, and judges it. Adds the keys
# "graze", "difference" and "verdict" to value[], and counts the verdicts in tally[].

function fail_at(v, message) {
  fail(value[v, "place"] ": " value[v, "value"] ": " message)
}

function is_number(text) {
  return text ~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?$/
}

function size_of(x) {
  return x < 0 ? -x : x
}

# Fills cell[row, column], columns[] and chosen[]. Only notes are quoted, and none is wanted.
function load_table(v, path,    line, names, fields, count, i, row) {
  split("", cell)
  split("", columns)
  split("", chosen)
  if ((getline line < path) <= 0) fail_at(v, "cannot read " path)
  count = split(line, names, ",")
  for (i = 1; i <= count; i++) columns[names[i]] = 1
  while ((getline line < path) > 0) {
    gsub(/"[^"]*"/, "", line)
    split(line, fields, ",")
    chosen[++row] = 1
    for (i = 1; i <= count; i++) cell[row, names[i]] = fields[i]
  }
  close(path)
}

function need_column(v, column) {
  if (!(column in columns)) fail_at(v, "the table has no column '" column "'")
}

function extreme(column, sign,    row, best) {
  best = "none"
  for (row in chosen)
    if (chosen[row] && is_number(cell[row, column]))
      if (best == "none" || sign * cell[row, column] > sign * best) best = cell[row, column]
  return best
}

# The points of a sweep are rounded, so numbers need not match to the last digit.
function same(a, b) {
  return is_number(a) && is_number(b) ? size_of(a - b) <= 1e-12 * size_of(b + 0) : a == b
}

function choose_rows(v, condition,    column, target, row) {
  column = substr(condition, 1, index(condition, "=") - 1)
  target = substr(condition, length(column) + 2)
  need_column(v, column)
  if (target == "least" || target == "greatest") target = extreme(column, target == "least" ? -1 : 1)
  for (row in chosen)
    if (!same(cell[row, column], target)) chosen[row] = 0
}

function read_cell(v,    words, count, i, row, found) {
  count = split(value[v, "read"], words, " ")
  if (count < 2) fail_at(v, "'read' needs a table and a column")
  load_table(v, ENVIRON["GALLERY"] "/" entry[value[v, "in"], "entry"] "/" words[1])
  need_column(v, words[2])
  for (i = 3; i <= count; i++) choose_rows(v, words[i])
  count = 0
  for (row in chosen) {
    if (!chosen[row]) continue
    if (count++ && !same(cell[row, words[2]], found)) fail_at(v, "several rows match, and differ")
    found = cell[row, words[2]]
  }
  if (found == "") fail_at(v, "no row has a value for '" value[v, "read"] "'")
  return found
}

# Four digits, or the decimals of the published value where that has more.
function rounded(x, published,    text) {
  if (published ~ /^-?[0-9][0-9][0-9]+\.[0-9]+$/)
    return sprintf("%." (length(published) - index(published, ".")) "f", x)
  text = sprintf(size_of(x) >= 1e4 && size_of(x) < 1e6 ? "%.0f" : "%.4g", x)
  sub(/e\+0?/, "e", text)
  return text
}

# From the value as it is shown, so that a reader can check it.
function difference(shown, published,    text) {
  if (shown - published == 0) return "0"
  text = sprintf("%+.4g", shown - published)
  sub(/e\+0?/, "e", text)
  if (shown * published <= 0 || size_of(shown / published - 1) < 5e-5) return text
  return text sprintf(" (%+.2f %%)", 100 * (shown / published - 1))
}

function tolerance(v,    text) {
  text = value[v, "within"]
  if (text == "") return 0
  if (text !~ /^[0-9.]+( %)?$/) fail_at(v, "'within' is a number, or a number and ' %'")
  return text ~ /%/ ? size_of(value[v, "published"] * text / 100) : text + 0
}

# Returns whether the number x agrees with what was published.
function compare_number(v, x,    published, words, holds) {
  published = value[v, "published"]
  value[v, "graze"] = rounded(x, published)
  if (is_number(published)) {
    value[v, "difference"] = difference(value[v, "graze"], published)
    return size_of(x - published) <= tolerance(v) + 1e-12 * size_of(x)
  }
  split(published, words, " ")
  if (published ~ /^[0-9.]+ to [0-9.]+$/) holds = x >= words[1] + 0 && x <= words[3] + 0
  else if (published ~ /^above [0-9.]+$/) holds = x > words[2] + 0
  else if (published ~ /^at least [0-9.]+$/) holds = x >= words[3] + 0
  else if (published ~ /^below [0-9.]+$/) holds = x < words[2] + 0
  else fail_at(v, "cannot compare the number " x " with '" published "'")
  value[v, "difference"] = holds ? "in range" : "out of range"
  return holds
}

function judge(v,    found, agrees) {
  found = read_cell(v)
  if (is_number(found)) {
    found -= value[v, "minus"]
    agrees = compare_number(v, value[v, "times"] == "" ? found : found * value[v, "times"])
  } else {
    agrees = found == value[v, "published"]
    value[v, "graze"] = found
    value[v, "difference"] = agrees ? "same" : "other"
  }
  if (value[v, "differs"] == "") return agrees ? "agrees" : "fails"
  if (agrees) fail_at(v, "it is listed as differing, but agrees")
  return "differs"
}

function with_unit(v, key) {
  return value[v, key] (value[v, "unit"] == "" ? "" : " " value[v, "unit"])
}

function verdict_in_words(v,    within) {
  if (value[v, "verdict"] == "differs") return "not reproduced"
  within = value[v, "within"] ~ /^$|%/ ? value[v, "within"] : with_unit(v, "within")
  return (value[v, "verdict"] == "agrees" ? "agrees" : "FAILS to agree") \
         (within == "" ? "" : " within " within)
}

END {
  for (v = 1; v <= values; v++) tally[value[v, "verdict"] = judge(v)]++
}
