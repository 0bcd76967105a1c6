/* A model's parameters from a recording. The method is in docs/fitting.md. */
#ifndef GRAZE_FIT_H
#define GRAZE_FIT_H

#include <graze/model.h>
#include <graze/recording.h>

/* Zero selects the default of each field but `vary`. */
typedef struct graze_fit_options {
  size_t size;
  const char *vary;    /* up to 12 parameters, separated by commas; they start at the model's */
  const char *observe; /* the state, output or force that the response measures */
  graze_engine engine;
  double tolerance;
  int threads;
  unsigned long seed; /* of the further starting values that are tried */
  graze_progress_callback *on_progress;
  void *context;
} graze_fit_options;

static inline graze_fit_options graze_fit_defaults(void) {
  graze_fit_options options = {.size = sizeof options};
  return options;
}

/* A row for each parameter: parameter, unit, start, value, error, low, high, warning. The interval
 * is of 95 %. A poor fit is still returned, with a warning in every row; a stopped one is not. */
graze_table *graze_fit(const graze_model *model, const graze_source *source,
                       const graze_fit_options *options, graze_error *error);

/* The model's text with its overrides and the values of its fit in place. The caller frees it. */
char *graze_fit_model_text(const graze_model *model, const graze_table *fit, graze_error *error);

#endif
