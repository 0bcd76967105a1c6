/* Surface location error: how far from its place a steady milling cut leaves the wall. */
#ifndef GRAZE_SURFACE_ERROR_H
#define GRAZE_SURFACE_ERROR_H

#include <graze/cut.h>
#include <graze/diagram.h>

/* Zero selects the default of each field. */
typedef struct graze_sle_options {
  size_t size;
  /* None, the first or both: "speed" in rpm; "depth", "feed" or "radial_depth" in mm; "immersion".
   */
  graze_sweep across, up;
  int heights; /* a row for each of so many heights, from the tip to the top of the cut */
  int threads; /* the result does not depend on it */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;     /* passed to the callbacks */
} graze_sle_options;

static inline graze_sle_options graze_sle_defaults(void) {
  graze_sle_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze mill sle` in docs/surface-error.md. NULL on failure. */
graze_table *graze_mill_sle(const graze_cut *cut, const graze_sle_options *options,
                            graze_error *error);

#endif
