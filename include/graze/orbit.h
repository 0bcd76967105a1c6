/* Periodic orbits, stable or not, with their Floquet multipliers; and their continuation.
 * The first call switches off GSL's error handler, which would otherwise abort the program. */
#ifndef GRAZE_ORBIT_H
#define GRAZE_ORBIT_H

#include <graze/diagram.h>

/* Zero selects the default of each field. */
typedef struct graze_orbit_options {
  size_t size;
  int period;  /* in cycles: the one wanted or, with `all`, the longest (1 by default) */
  bool all;    /* search for all the orbits that coexist */
  int guesses; /* of that search, for each period; 300 by default */
  unsigned long seed;
  int cycles;          /* of the simulation that gives the first guess; 600 by default */
  const char *section; /* where the states are given; see graze_diagram_options */
  graze_engine engine;
  double tolerance;
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows;
  void *context;
} graze_orbit_options;

static inline graze_orbit_options graze_orbit_defaults(void) {
  graze_orbit_options options = {.size = sizeof options};
  return options;
}

/* A row for each multiplier of each orbit, as `graze orbit` in docs/orbits.md. NULL if none is
 * found. */
graze_table *graze_orbit_find(const graze_model *model, const graze_orbit_options *options,
                              graze_error *error);

/* Zero selects the default of each field but `sweep`. */
typedef struct graze_continue_options {
  size_t size;
  graze_sweep sweep;  /* `points` sets the longest step, and is 100 by default. The first orbit is
                         found at `from`, or at the parameter's override if it has one. */
  graze_sweep second; /* if named: follow the bifurcations that were found, in both parameters */
  int depth;          /* how many times to switch onto a new branch; 1 by default, -1 for never */
  int starts; /* also simulate at this many values across the sweep, to find more branches */
  int period; /* of the first orbit, in cycles */
  int cycles; /* of each simulation */
  const char *section;
  bool with_diagram; /* compute a diagram too, for graze_plot to draw the branches over */
  graze_engine engine;
  double tolerance;
  int threads;
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows;
  void *context;
} graze_continue_options;

static inline graze_continue_options graze_continue_defaults(void) {
  graze_continue_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze continue` in docs/orbits.md. A branch that cannot be followed
 * further gets a note in the table. NULL if there is no first orbit. */
graze_table *graze_continue(const graze_model *model, const graze_continue_options *options,
                            graze_error *error);

#endif
