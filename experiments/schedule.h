/* When the settings of one file were steady, and what they were. */
#ifndef EXPERIMENTS_SCHEDULE_H
#define EXPERIMENTS_SCHEDULE_H

#include "experiments/steps.h"

enum { MOST_STEPS = 20000 };

/* What the user said was varied. */
typedef struct sweep_statement {
  char name[WAVEFORM_NAME_SIZE]; /* "" if nothing */
  char unit[WAVEFORM_UNIT_SIZE];
  double from, to;
  int points; /* 0 if the values are not stated */
} sweep_statement;

bool sweep_statement_read(const char *text, sweep_statement *statement, graze_error *error);
double sweep_statement_value(const sweep_statement *statement, size_t index);

typedef struct dwell {
  double from, to; /* times */
  double value;
} dwell;

typedef struct schedule {
  swept_kind swept;
  char unit[WAVEFORM_UNIT_SIZE];
  bool glides;
  dwell *dwells; /* malloc'd */
  size_t count, capacity;
} schedule;

/* The take has its cycles. With nothing varied there is one dwell. */
bool schedule_find(take *take, const graze_source *source, const sweep_statement *statement,
                   schedule *schedule, graze_error *error);

#endif
