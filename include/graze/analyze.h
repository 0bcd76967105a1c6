/* What a recording shows. */
#ifndef GRAZE_ANALYZE_H
#define GRAZE_ANALYZE_H

#include <graze/recording.h>

typedef enum graze_analysis {
  GRAZE_ANALYSIS_MOTION = 0, /* its kind and period */
  GRAZE_ANALYSIS_SIGNAL = 1, /* the filtered or integrated samples */
  GRAZE_ANALYSIS_SPECTRUM = 2,
  GRAZE_ANALYSIS_SECTION = 3,
  GRAZE_ANALYSIS_IMPACTS = 4,
  GRAZE_ANALYSIS_RING_DOWN = 5,
  GRAZE_ANALYSIS_FRF = 6,
  GRAZE_ANALYSIS_MODES = 7,
  GRAZE_ANALYSIS_DIAGRAM = 8,
  GRAZE_ANALYSIS_SUMMARY = 9 /* of a sweep: a row a step */
} graze_analysis;

/* Zero selects the default of each field. */
typedef struct graze_analyze_options {
  size_t size;
  graze_analysis analysis;
  const char *section;    /* "peak", "strobe" or "impact" */
  double resolution;      /* of a spectrum or an FRF, in Hz */
  double lowest, highest; /* the band of a spectrum, an FRF or the modes, in Hz */
  int modes;              /* how many to fit */
  double threshold;       /* above which the force counts as a contact */
  double mass;            /* effective at the sensor, in kg: gives forces and stiffnesses */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;     /* passed to the callbacks */
} graze_analyze_options;

static inline graze_analyze_options graze_analyze_defaults(void) {
  graze_analyze_options options = {.size = sizeof options};
  return options;
}

/* The columns are those of `graze analyze` in docs/experiments.md. NULL on failure. */
graze_table *graze_analyze(const graze_source *source, const graze_analyze_options *options,
                           graze_error *error);

#endif
