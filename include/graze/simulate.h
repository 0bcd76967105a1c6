/* One trajectory from a model's initial state. */
#ifndef GRAZE_SIMULATE_H
#define GRAZE_SIMULATE_H

#include <graze/compute.h>
#include <graze/model.h>

/* Zero selects the default of each field. */
typedef struct graze_simulate_options {
  size_t size;
  double time;   /* how long to run; give this or `cycles` */
  double cycles; /* how long to run, in forcing cycles */
  double skip;   /* record nothing before this time */
  double keep;   /* record only this many forcing cycles at the end */
  double step;   /* rows at this spacing only; by default they also follow events and fast motion */
  bool events;   /* list the events in place of the time history */
  graze_engine engine;
  double tolerance;
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;     /* passed to the callbacks */
  bool grazing;      /* list the events with the passes that miss a contact, and flag those that are
                        close */
} graze_simulate_options;

static inline graze_simulate_options graze_simulate_defaults(void) {
  graze_simulate_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze simulate` in docs/commands.md. NULL on failure. */
graze_table *graze_simulate(const graze_model *model, const graze_simulate_options *options,
                            graze_error *error);

#endif
