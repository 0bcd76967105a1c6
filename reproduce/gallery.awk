# Prints the gallery: one page, which loads nothing but the pictures beside it.

function escaped(text) {
  gsub(/&/, "\\&amp;", text)
  gsub(/</, "\\&lt;", text)
  gsub(/>/, "\\&gt;", text)
  gsub(/"/, "\\&quot;", text)
  return text
}

function element(name, attributes, text) {
  return "<" name (attributes == "" ? "" : " ") attributes ">" escaped(text) "</" name ">"
}

function link(target, text) {
  return element("a", "href=\"" escaped(target) "\"", text)
}

# Fills files[] with what follows the flag in the entry's commands, and returns how many.
function files_after(flag, e, files,    words, word_count, i, count) {
  word_count = split(entry[e, "run"], words, /[ \n]+/)
  for (i = 1; i < word_count; i++)
    if (words[i] == flag) files[++count] = words[i + 1]
  return count + 0
}

function print_head(    line) {
  print "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">"
  print "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">"
  print "<title>Graze: the published results</title>\n<style>"
  while ((getline line < ENVIRON["STYLE"]) > 0) print line
  print "</style>\n<header>\n<h1>The published results, drawn again by Graze</h1>"
  print "<p>Every picture is computed, and every value of Graze's is read from the output of the"
  print "commands under it. To run them yourself, put <code>build</code> on your path and paste"
  print "them into an empty folder. Click a picture to enlarge it.</p>"
  printf "<p class=\"tally\"><span class=\"agrees\">%d values agree</span>\n", tally["agrees"]
  printf "<span class=\"differs\">%d are not reproduced</span>\n", tally["differs"]
  if (tally["fails"]) printf "<span class=\"fails\">%d should agree, and fail</span>\n", tally["fails"]
  print "</p>\n</header>"
}

function mark_of(e,    v, mark) {
  for (v = 1; v <= values; v++)
    if (value[v, "in"] == e && value[v, "verdict"] != "agrees")
      mark = " <abbr title=\"Not all of it is reproduced\">≠</abbr>"
  return mark
}

function print_contents(    p, e) {
  print "<nav aria-label=\"Contents\">"
  for (p = 1; p <= parts; p++) {
    print element("h2", "", part[p, "part"]) "<ul>"
    for (e = 1; e <= entries; e++)
      if (entry[e, "in"] == p)
        print "<li>" link("#" entry[e, "entry"], entry[e, "title"]) mark_of(e) "</li>"
    print "</ul>"
  }
  print "</nav>"
}

function print_pictures(e,    files, count, i, path) {
  count = files_after("--plot", e, files)
  print "<div class=\"pictures\">"
  for (i = 1; i <= count; i++) {
    path = escaped(entry[e, "entry"] "/" files[i])
    printf "<a href=\"%s\"><img src=\"%s\" alt=\"%s\"></a>\n", path, path,
           escaped(entry[e, "title"] ": " files[i])
  }
  print "</div>"
}

function print_value(v,    reason) {
  print "<tbody><tr>" element("th", "scope=\"row\"", value[v, "value"]) \
        element("td", "", with_unit(v, "published")) element("td", "", with_unit(v, "graze")) \
        element("td", "", value[v, "difference"]) "<td>" \
        element("span", "class=\"" value[v, "verdict"] "\"", verdict_in_words(v)) "</td></tr>"
  reason = value[v, "differs"] value[v, "note"]
  if (reason != "") print "<tr>" element("td", "colspan=\"5\" class=\"reason\"", reason) "</tr>"
  print "</tbody>"
}

function print_values(e,    v, count) {
  for (v = 1; v <= values; v++) {
    if (value[v, "in"] != e) continue
    if (!count++) {
      print "<div class=\"values\"><table><thead><tr><th>Value</th><th>Published</th>"
      print "<th>Graze</th><th>Difference</th><th>Verdict</th></tr></thead>"
    }
    print_value(v)
  }
  print count ? "</table></div>" : "<p class=\"aside\">No published number is compared here.</p>"
}

function print_entry(e,    name, files, count, i) {
  name = entry[e, "entry"]
  print "<article id=\"" name "\">" element("h3", "", entry[e, "title"])
  print element("p", "", entry[e, "text"])
  print_pictures(e)
  print_values(e)
  print element("pre", "tabindex=\"0\"", entry[e, "run"]) "<p class=\"aside files\">"
  count = files_after("-o", e, files)
  for (i = 1; i <= count; i++) print link(name "/" files[i], files[i])
  print link(name "/log.txt", "messages") "</p></article>"
}

# Without scripts, a picture's link opens its file.
function print_viewer() {
  print "<dialog aria-label=\"Enlarged picture\"><img alt=\"\"></dialog>\n<script>"
  print "const viewer = document.querySelector('dialog');"
  print "viewer.onclick = () => viewer.close();"
  print "for (const link of document.querySelectorAll('.pictures a'))"
  print "  link.onclick = (event) => {"
  print "    event.preventDefault();"
  print "    viewer.replaceChildren(link.firstChild.cloneNode());"
  print "    viewer.showModal();"
  print "  };\n</script>"
}

END {
  print_head()
  print_contents()
  print "<main>"
  for (p = 1; p <= parts; p++) {
    print element("h2", "", part[p, "part"]) element("p", "class=\"aside\"", part[p, "credit"])
    for (e = 1; e <= entries; e++)
      if (entry[e, "in"] == p) print_entry(e)
  }
  print "</main>"
  print_viewer()
  print "</html>"
}
