/* Choosing a speed and a depth: how fast a milling cut can be, stable and accurate. */
#ifndef GRAZE_TRADEOFF_H
#define GRAZE_TRADEOFF_H

#include <graze/stability.h>

/* Zero selects the default of each field but `speed`. */
typedef struct graze_pareto_options {
  size_t size;
  graze_sweep speed; /* "speed" in rpm; at least its points are searched, 200 by default */
  double max_depth;  /* in mm; 50 by default */
  double spread;     /* in rpm; above 0, the front is the robust one */
  int rates;         /* how many removal rates are tried; 100 by default */
  bool whole_wall;   /* judge the worst error along the wall, not that at the tip */
  graze_method method;
  int steps;
  int threads; /* the result does not depend on it */
  graze_progress_callback *on_progress;
  void *context; /* passed to the callback */
} graze_pareto_options;

static inline graze_pareto_options graze_pareto_defaults(void) {
  graze_pareto_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze mill pareto` in docs/tradeoffs.md. NULL on failure. */
graze_table *graze_mill_pareto(const graze_cut *cut, const graze_pareto_options *options,
                               graze_error *error);

/* Zero selects the default of each field but the sweeps. The limits are keys of the cut. */
typedef struct graze_regions_options {
  size_t size;
  graze_sweep speed, depth;          /* "speed" in rpm, and "depth" in mm */
  double margin_speed, margin_depth; /* in rpm and mm, to either side */
  const char *tests;                 /* the path of a table of test cuts */
  bool whole_wall;                   /* this and the rest are as in graze_pareto_options */
  graze_method method;
  int steps;
  int threads;
  graze_progress_callback *on_progress;
  void *context;
} graze_regions_options;

static inline graze_regions_options graze_regions_defaults(void) {
  graze_regions_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze mill regions` in docs/tradeoffs.md. NULL on failure; a table
 * without a feasible cell is no failure, and its last note says why there is none. */
graze_table *graze_mill_regions(const graze_cut *cut, const graze_regions_options *options,
                                graze_error *error);

#endif
