#include "milling/simulation/diagram_point.h"

#include <math.h>
#include <stdlib.h>

typedef struct recording {
  cutting_point *point;
  measures measures;
  tones tones;
} recording;

static void watch(void *context, const machine *machine) {
  recording *recording = context;
  cutting_point *point = recording->point;
  measures_watch(&recording->measures, machine);
  tones_watch(&recording->tones, machine);
  if (point->states && machine->cell == machine->mesh->cells)
    tool_state_fill(machine->travel, 0, point->states[point->state_count++]);
}

/* The kept passes need not be a whole number of periods, so one more period is counted. */
static void count_in_a_period(recording *recording, trial *trial) {
  cutting_point *point = recording->point;
  measures *measures = &recording->measures;
  point->jump_outs = (double)measures->jump_outs / trial->plan.keep;
  point->peaks = (double)measures->peaks / trial->plan.keep;
  if (point->found.motion != MOTION_PERIODIC) return;
  measures->jump_outs = measures->peaks = 0;
  for (int i = 0; i < point->found.period; i++) trial_pass(trial, measures_watch, measures);
  point->jump_outs = (double)measures->jump_outs;
  point->peaks = (double)measures->peaks;
}

static bool record(recording *recording, trial *trial, bool summary) {
  cutting_point *point = recording->point;
  graze_error *error = &point->trouble;
  if (!trial_settle(trial)) return false;
  if (!summary) point->states = malloc(trial->plan.keep * sizeof *point->states);
  if (summary ? !tones_init(&recording->tones, trial, error)
              : !point->states && !out_of_memory(error))
    return false;
  measures_start(&recording->measures);
  if (!trial_record(trial, watch, recording)) return false;
  if (summary &&
      !(tones_measure(&recording->tones, trial, error) && trial_judge(trial, &point->found, error)))
    return false;
  extent_fill(&recording->measures, &recording->tones, point->extents);
  if (summary) count_in_a_period(recording, trial);
  return point->found.motion != MOTION_DIVERGED;
}

void cutting_point_run(cutting_point *point, trial *trial, bool summary) {
  recording recording = {.point = point};
  if (!record(&recording, trial, summary) && point->trouble.status == GRAZE_OK) {
    point->found = (repetition){MOTION_DIVERGED, 0, false};
    describe_divergence(trial, &point->trouble);
  }
  point->finished = !trial->stopped;
  tones_free(&recording.tones);
}
