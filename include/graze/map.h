/* The motion over a grid of two parameters, or of two initial states. */
#ifndef GRAZE_MAP_H
#define GRAZE_MAP_H

#include <graze/diagram.h>

/* Zero selects the default of each field but the sweeps. */
typedef struct graze_map_options {
  size_t size;
  graze_sweep across, up;
  int cycles;      /* in each cell; 600 by default */
  bool all_cycles; /* do not stop early on settled motion */
  graze_engine engine;
  double tolerance;
  int threads; /* the result does not depend on it */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows;
  void *context;
  const char *checkpoint;    /* a file to keep the finished points in, and to resume from */
  struct graze_ranks *ranks; /* for the command's own use under MPI; leave it NULL */
} graze_map_options;

static inline graze_map_options graze_map_defaults(void) {
  graze_map_options options = {.size = sizeof options};
  return options;
}

/* A row for each cell, `across` changing fastest, with the columns of a diagram's summary. */
graze_table *graze_map_compute(const graze_model *model, const graze_map_options *options,
                               graze_error *error);

/* The same for two initial states, with the number of the attractor that each cell reaches, or 0.
 * The table's notes describe the attractors. */
graze_table *graze_basins_compute(const graze_model *model, const graze_map_options *options,
                                  graze_error *error);

#endif
