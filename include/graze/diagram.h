/* Bifurcation diagrams by simulation. */
#ifndef GRAZE_DIAGRAM_H
#define GRAZE_DIAGRAM_H

#include <graze/compute.h>
#include <graze/model.h>

/* Evenly spaced values of a parameter or an initial state, both ends included. */
typedef struct graze_sweep {
  const char *name;
  double from, to;
  int points;
} graze_sweep;

typedef enum graze_start {
  GRAZE_START_FRESH = 0, /* each point starts from the initial state */
  GRAZE_START_FOLLOW = 1 /* each point starts where the one before it ended */
} graze_start;

/* Zero selects the default of each field but `sweep`. */
typedef struct graze_diagram_options {
  size_t size;
  graze_sweep sweep;
  const char *section; /* "strobe", "impact" or "peak:NAME" */
  int cycles;          /* at each point, in all; 600 by default */
  int keep;            /* how many of the last cycles are recorded; 128 by default */
  graze_start start;
  bool both_ways;  /* sweep there and back, following */
  bool all_cycles; /* do not stop early on settled motion */
  bool summary;    /* a row a point, with the kind of motion, in place of the crossings */
  graze_engine engine;
  double tolerance;
  int threads; /* the result does not depend on it */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;     /* passed to the callbacks */
  bool grazing; /* add each point's smallest gap and slowest impact, and flag near-grazing motion */
  bool with_open_loop; /* of a model with a law: compute that too, for graze_plot to draw behind */
  const char *checkpoint;    /* a file to keep the finished points in, and to resume from */
  struct graze_ranks *ranks; /* for the command's own use under MPI; leave it NULL */
} graze_diagram_options;

static inline graze_diagram_options graze_diagram_defaults(void) {
  graze_diagram_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze diagram` in docs/commands.md. A point that fails gets a note in
 * the table, and the rest go on. NULL if the input is wrong or every point fails. */
graze_table *graze_diagram_compute(const graze_model *model, const graze_diagram_options *options,
                                   graze_error *error);

#endif
