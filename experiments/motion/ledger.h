/* The findings of a sweep's steps, and what changes from one to the next. */
#ifndef EXPERIMENTS_LEDGER_H
#define EXPERIMENTS_LEDGER_H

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

  /* Set by ledger_review. */
  bool grazing, rising;
  change change;
  size_t since; /* the entry from which it changed: the last settled one */
} entry;

typedef struct ledger {
  entry *entries;
  size_t count, capacity;
  swept_kind swept;
  char name[WAVEFORM_NAME_SIZE], unit[WAVEFORM_UNIT_SIZE];
  waveform response; /* only its description */
  bool both_ways;
} ledger;

/* Looks at a step, and returns its entry; NULL on failure. */
entry *ledger_add(ledger *ledger, take *take, const step *step, const finding_plan *plan,
                  graze_error *error);
void ledger_review(ledger *ledger);
void ledger_free(ledger *ledger);

/* Midway between the steps on the two sides of an entry's change. */
double ledger_change_value(const ledger *ledger, const entry *changed);

/* Adds the column of the swept value. */
void ledger_add_value_column(const ledger *ledger, graze_table *table);

/* Fills an empty table with a row for each crossing. `shift` is added to the response. */
void ledger_diagram(const ledger *ledger, section kind, double shift, graze_table *table);

#endif
