/* An experiment as a run of steps, in each of which the settings are steady, or nearly so. */
#ifndef EXPERIMENTS_STEPS_H
#define EXPERIMENTS_STEPS_H

#include "experiments/take.h"

typedef enum swept_kind {
  SWEPT_NOTHING,   /* there is one step */
  SWEPT_FREQUENCY, /* the value is the drive's measured frequency, in Hz */
  SWEPT_AMPLITUDE, /* the drive's measured amplitude, in the unit of its channel */
  SWEPT_NAMED      /* a value that the user, a channel or a file's name gave */
} swept_kind;

typedef struct step {
  swept_kind swept;
  const char *name, *unit; /* of the value; the unit may be "" */
  double value;
  double frequency, amplitude; /* of the drive; NaN if not known */
  double begins;               /* the time at which its transient starts */
  double from, to;             /* the times of the rest */
  bool opens_take;             /* it is the first of its file */
  double progress;             /* the share of the experiment that lies before its end */
} step;

/* The take has its cycles, and lives until the last of its steps has been visited. False stops. */
typedef bool step_visitor(void *context, take *take, const step *step, graze_error *error);

/* Goes through the source's file, or the files of its folder, in order. */
bool steps_visit(const graze_source *source, step_visitor *visit, void *context, graze_table *notes,
                 graze_error *error);

#endif
