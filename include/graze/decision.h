/* The setting of a milling cut that is expected to earn the most. */
#ifndef GRAZE_DECISION_H
#define GRAZE_DECISION_H

#include <graze/stability.h>

enum { GRAZE_DECISION_SWEEPS = 4 };

/* Zero selects the default of each field. */
typedef struct graze_decide_options {
  size_t size;
  /* Any of "speed" in rpm; "depth", "feed" and "radial_depth" in mm; "immersion". */
  graze_sweep sweeps[GRAZE_DECISION_SWEEPS];
  /* For each sweep NULL, or its `points` values, which take the place of `from` and `to`. */
  const double *values[GRAZE_DECISION_SWEEPS];
  bool certain_force, certain_life; /* leave out their uncertainty */
  bool whole_wall;                  /* the tolerance holds along the helix, not just at the tip */
  graze_method method;
  int steps;
  int threads; /* the result does not depend on it */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table; the rows go to `on_rows` */
  void *context;     /* passed to the callbacks */
} graze_decide_options;

static inline graze_decide_options graze_decide_defaults(void) {
  graze_decide_options options = {.size = sizeof options};
  return options;
}

/* A row for each setting, the best first, as `graze mill decide` in docs/decisions.md. NULL on
 * failure, which includes a search in which no setting is feasible. */
graze_table *graze_mill_decide(const graze_cut *cut, const graze_decide_options *options,
                               graze_error *error);

#endif
