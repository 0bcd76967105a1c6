/* Whether a milling cut chatters, and from what depth. */
#ifndef GRAZE_STABILITY_H
#define GRAZE_STABILITY_H

#include <graze/cut.h>
#include <graze/diagram.h>

typedef enum graze_method {
  GRAZE_METHOD_COLLOCATION = 0,
  GRAZE_METHOD_SEMI_DISCRETIZATION = 1,
  GRAZE_METHOD_ZERO_ORDER = 2
} graze_method;

/* Zero selects the default of each field. */
typedef struct graze_stability_options {
  size_t size;
  graze_method method;
  int steps; /* a tooth, in semi-discretization; by default as many as 0.1 % needs */
} graze_stability_options;

static inline graze_stability_options graze_stability_defaults(void) {
  graze_stability_options options = {.size = sizeof options};
  return options;
}

/* One row, as `graze mill stability` gives. NULL on failure. */
graze_table *graze_mill_stability(const graze_cut *cut, const graze_stability_options *options,
                                  graze_error *error);

/* Zero selects the default of each field but `sweep`. */
typedef struct graze_lobes_options {
  size_t size;
  graze_sweep sweep; /* "speed" in rpm; or "feed" or "radial_depth" in mm, or "immersion" */
  double max_depth;  /* in mm; 50 by default */
  bool all;          /* every crossing of the limit, not just the first */
  graze_method method;
  int steps;
  const char *compare; /* cases to draw together: "KEY=A,B,C", or "KEY=A KEY=B; KEY=C" */
  const char *tests;   /* the path of a table of test cuts */
  int threads;         /* the result does not depend on it */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows;         /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;             /* passed to the callbacks */
  const char *checkpoint;    /* a file to keep the finished points in, and to resume from */
  struct graze_ranks *ranks; /* for the command's own use under MPI; leave it NULL */
} graze_lobes_options;

static inline graze_lobes_options graze_lobes_defaults(void) {
  graze_lobes_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze mill lobes` in docs/stability.md. NULL on failure. */
graze_table *graze_mill_lobes(const graze_cut *cut, const graze_lobes_options *options,
                              graze_error *error);

#endif
