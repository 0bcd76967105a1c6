/* The findings of a sweep's steps, and what changes from one to the next. */
#ifndef EXPERIMENTS_MOTION_LOGBOOK_H
#define EXPERIMENTS_MOTION_LOGBOOK_H

#include "experiments/motion/finding.h"
#include "experiments/steps.h"

typedef enum change {
  CHANGE_NONE,
  CHANGE_DOUBLING,
  CHANGE_HALVING,
  CHANGE_PERIOD,
  CHANGE_MOTION,
  CHANGE_JUMP
} change;
const char *change_name(change change);

typedef struct entry {
  double value;
  finding finding;

  /* Set by logbook_review. */
  bool grazing, rising;
  change change;
  size_t since; /* the entry from which it changed: the last settled one */
} entry;

typedef struct logbook {
  entry *entries;
  size_t count, capacity;
  swept_kind swept;
  char name[WAVEFORM_NAME_SIZE], unit[WAVEFORM_UNIT_SIZE];
  waveform response; /* only its description */
  bool both_ways;
} logbook;

/* Looks at a step, and returns its entry; NULL on failure. */
entry *logbook_add(logbook *logbook, take *take, const step *step, const finding_plan *plan,
                   graze_error *error);
void logbook_review(logbook *logbook);
void logbook_free(logbook *logbook);

/* Midway between the steps on the two sides of an entry's change. */
double logbook_change_value(const logbook *logbook, const entry *changed);

/* Adds the column of the swept value. */
void logbook_add_value_column(const logbook *logbook, graze_table *table);

/* Fills an empty table with a row for each crossing. `shift` is added to the response. */
void logbook_diagram(const logbook *logbook, section kind, double shift, graze_table *table);

#endif
