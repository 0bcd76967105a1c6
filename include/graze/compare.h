/* A model beside a recording of its rig. */
#ifndef GRAZE_COMPARE_H
#define GRAZE_COMPARE_H

#include <graze/model.h>
#include <graze/recording.h>

/* Zero selects the default of each field. */
typedef struct graze_compare_options {
  size_t size;
  const char *observe; /* the state, output or force that the response measures */
  const char *section; /* "peak", "strobe" or "impact" */
  double drive_phase;  /* the model's t/period when the recorded drive rises through zero */
  bool bifurcations;   /* a row for each change of motion, in place of one a step */
  const double *at;    /* the swept value whose motion is drawn */
  graze_engine engine;
  double tolerance;
  graze_progress_callback *on_progress;
  void *context; /* passed to the callback */
} graze_compare_options;

static inline graze_compare_options graze_compare_defaults(void) {
  graze_compare_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze compare` in docs/experiments.md. NULL on failure. */
graze_table *graze_compare(const graze_model *model, const graze_source *source,
                           const graze_compare_options *options, graze_error *error);

#endif
