# Reads the output of gather-help. Page p is the help of page_name[p], and has item_count[p] items,
# each with a kind, a term and a text:
#   usage, heading, text, example   a line of that sort, as the text
#   flag, command                   "--keep K" or "diagram" as the term, and what it does as the text
#   break                           an empty line

function trimmed(words) {
  gsub(/^ +| +$/, "", words)
  return words
}

function add_item(its_kind, its_term, its_text,    item) {
  item = ++item_count[pages]
  kind[pages, item] = its_kind
  term[pages, item] = trimmed(its_term)
  text[pages, item] = trimmed(its_text)
}

# A flag's text starts in column 23, or on the next line if the flag is too long for that.
function add_flag() {
  if (substr($0, 22, 1) == " " && substr($0, 23) ~ /[a-z]/)
    add_item("flag", substr($0, 1, 22), substr($0, 23))
  else
    add_item("flag", $0, "")
}

$1 == "@names" { bundled[$2] = trimmed(substr($0, length($1 " " $2) + 1)); next }
$1 == "@page" { page_name[++pages] = trimmed(substr($0, 6)); heading = ""; next }
/^$/ { heading = ""; add_item("break"); next }
/^Usage: / { add_item("usage", "", substr($0, 8)); next }
/^[A-Z].*:$/ && kind[pages, item_count[pages]] == "break" {
  heading = substr($0, 1, length($0) - 1)
  add_item("heading", "", heading)
  next
}
heading == "Examples" { add_item("example", "", $0); next }
heading == "Commands" { add_item("command", $1, substr($0, 3 + length($1))); next }
heading != "" && /^  -/ { add_flag(); next }
/^   / && kind[pages, item_count[pages]] == "flag" {
  text[pages, item_count[pages]] = trimmed(text[pages, item_count[pages]] " " trimmed($0))
  next
}
{ add_item("text", "", $0) }
