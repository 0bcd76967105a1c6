/* How likely a milling cut is to be stable, and which test cut to make next. */
#ifndef GRAZE_TEST_PLANNING_H
#define GRAZE_TEST_PLANNING_H

#include <graze/stability.h>

/* Zero selects the default of each field but the sweeps. */
typedef struct graze_belief_options {
  size_t size;
  graze_sweep speed, depth; /* in rpm and mm; they may be given in either order */
  const char *tests;        /* the path of a table of test cuts */
  bool proven;              /* produce only at a setting that a test has shown to be stable */

  /* For a cut with dynamics. */
  int draws; /* 1000 by default */
  unsigned long seed;
  double frequency_scatter, damping_scatter; /* the standard deviations of their logarithms */
  graze_method method;
  int steps;

  /* For a cut without: the diffusivity of the limit, in mm^2/rpm. */
  double kappa;

  int threads; /* the result does not depend on it */
  graze_progress_callback *on_progress;
  void *context;
} graze_belief_options;

static inline graze_belief_options graze_belief_defaults(void) {
  graze_belief_options options = {.size = sizeof options};
  return options;
}

/* The tables of `graze mill probability`, of the same with --limits, and of `graze mill next`, as
 * in docs/test-cuts.md. NULL on failure. */
graze_table *graze_mill_probability(const graze_cut *cut, const graze_belief_options *options,
                                    graze_error *error);
graze_table *graze_mill_limit_spread(const graze_cut *cut, const graze_belief_options *options,
                                     graze_error *error);
graze_table *graze_mill_next(const graze_cut *cut, const graze_belief_options *options,
                             graze_error *error);

#endif
