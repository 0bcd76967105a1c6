# Names the values that should agree with the published ones and do not, and then fails.

END {
  for (v = 1; v <= values; v++)
    if (value[v, "verdict"] == "fails")
      printf "%s: %s: Graze's %s %s; published: %s\n", value[v, "place"], value[v, "value"],
             with_unit(v, "graze"), verdict_in_words(v), with_unit(v, "published") | "cat >&2"
  printf "Of %d published values, %d agree, %d are known to differ and %d fail.\n", values,
         tally["agrees"], tally["differs"], tally["fails"]
  exit (tally["fails"] > 0)
}
