/* The spectrum of Lyapunov exponents, with saltation at events. */
#ifndef GRAZE_LYAPUNOV_H
#define GRAZE_LYAPUNOV_H

#include <graze/compute.h>
#include <graze/model.h>

/* Zero selects the default of each field. */
typedef struct graze_lyapunov_options {
  size_t size;
  int cycles;  /* over which the exponents are measured; 5,000 by default */
  double time; /* in place of `cycles` */
  int settle;  /* cycles that are discarded first; 200 by default */
  graze_engine engine;
  double tolerance;
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows;
  void *context;
} graze_lyapunov_options;

static inline graze_lyapunov_options graze_lyapunov_defaults(void) {
  graze_lyapunov_options options = {.size = sizeof options};
  return options;
}

/* A row for each exponent, largest first: exponent, error, per_cycle, impact_rate. */
graze_table *graze_lyapunov(const graze_model *model, const graze_lyapunov_options *options,
                            graze_error *error);

#endif
