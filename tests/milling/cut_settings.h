#ifndef TESTS_MILLING_CUT_SETTINGS_H
#define TESTS_MILLING_CUT_SETTINGS_H

#include "tests/support.h"

/* `settings` is like "kt=2500MPa helix=30deg". The caller frees the cut. */
static inline graze_cut *cut_with(const char *name, const char *settings) {
  graze_error error;
  graze_cut *cut =
      strchr(name, '\n') ? graze_cut_parse(name, "made.cut", &error) : graze_cut_load(name, &error);
  char key[40], value[40];
  for (int length; cut && sscanf(settings, " %39[^=]=%39s%n", key, value, &length) == 2;
       settings += length)
    if (!graze_cut_set(cut, key, value, &error)) fail_msg("%s", error.message);
  if (!cut) fail_msg("%s", error.message);
  return cut;
}

#endif
