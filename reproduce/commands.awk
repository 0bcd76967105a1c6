# Prints the commands of the entry `wanted`, or without one the names of all entries.

END {
  if (wanted == "")
    for (e = 1; e <= entries; e++) print entry[e, "entry"]
  else if (wanted in entry_named)
    print entry[entry_named[wanted], "run"]
  else
    fail(FILENAME " has no entry " wanted)
}
