# Reads the list of entries, whose head describes its form, into part[], entry[] and value[].
# Each is indexed by a number from 1 and a key.

function fail(message) {
  print message | "cat >&2"
  failed = 1
  exit 2
}

function fail_here(message) {
  fail(FILENAME ":" FNR ": " message)
}

function start_entry(name) {
  if (!parts) fail_here("an entry needs a part above it")
  if (name !~ /^[a-z][a-z0-9-]*$/) fail_here("an entry's name has only a-z, 0-9 and -")
  if (name in entry_named) fail_here("there is already an entry " name)
  entry_named[name] = ++entries
  entry[entries, "in"] = parts
}

function start_value() {
  if (!entries) fail_here("a value needs an entry above it")
  value[++values, "in"] = entries
  value[values, "place"] = FILENAME ":" FNR
}

function joined(old, separator, text) {
  return old == "" ? text : old separator text
}

function add(key, text) {
  if (key ~ /^(part|credit)$/)
    part[parts, key] = joined(part[parts, key], " ", text)
  else if (key ~ /^(entry|title|text|run)$/)
    entry[entries, key] = joined(entry[entries, key], key == "run" ? "\n" : " ", text)
  else if (key !~ /^(value|published|unit|read|minus|times|within|note|differs)$/)
    fail_here("unknown key '" key "'")
  else if (value[values, "in"] != entries)
    fail_here("'" key "' needs a value above it")
  else
    value[values, key] = joined(value[values, key], " ", text)
}

/^#/ || /^ *$/ { next }

/^  / {
  add(last_key, substr($0, 3))
  next
}

{
  if (!match($0, /^[a-z]+: /)) fail_here("expected 'key: text'")
  last_key = substr($0, 1, RLENGTH - 2)
  rest = substr($0, RLENGTH + 1)
  if (last_key == "part") parts++
  if (last_key == "entry") start_entry(rest)
  if (last_key == "value") start_value()
  add(last_key, rest)
}

END {
  if (failed) exit 2
}
