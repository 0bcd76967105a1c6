/* Designing feedback. To apply a law that is known, see graze_model_with_law. */
#ifndef GRAZE_CONTROL_H
#define GRAZE_CONTROL_H

#include <graze/diagram.h>

typedef enum graze_control_method {
  GRAZE_CONTROL_GAIN = 0,   /* the gain of a model's law that moves a bifurcation */
  GRAZE_CONTROL_OGY = 1,    /* small changes to a parameter, once a cycle */
  GRAZE_CONTROL_PYRAGAS = 2 /* input = gain (signal one period ago - signal) */
} graze_control_method;

/* Zero selects the default of each field that has one. */
typedef struct graze_control_options {
  size_t size;
  graze_control_method method;
  graze_sweep gain;   /* gain: a parameter of the law, and its range; Pyragas: the gains to try */
  graze_sweep sweep;  /* gain: the parameter along which the bifurcation lies, and its range */
  const char *point;  /* gain: "flip" (the default), "fold", "grazing", "torus" or "hopf" */
  double target;      /* gain: where it should be */
  const char *vary;   /* OGY: the parameter */
  double limit;       /* OGY: its largest change; 5 % of its value by default */
  const char *signal; /* Pyragas: the name of what is fed back */
  int period;         /* OGY and Pyragas: of the orbit, in cycles */
  graze_engine engine;
  double tolerance;
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows;
  void *context;
} graze_control_options;

static inline graze_control_options graze_control_defaults(void) {
  graze_control_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of docs/control.md, and a note sums them up. graze_plot draws the
 * switch-on. NULL, with the reason, if the method cannot do it. */
graze_table *graze_control_design(const graze_model *model, const graze_control_options *options,
                                  graze_error *error);

#endif
