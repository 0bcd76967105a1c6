/* One simulation of a cut: it runs until the start has died away, records the last passes, and
 * tells the kind of motion. */
#ifndef MILLING_SIMULATION_TRIAL_H
#define MILLING_SIMULATION_TRIAL_H

#include "bifurcation/motion.h"
#include "milling/simulation/machine.h"

enum { MOST_TRIAL_PASSES = 100000000, SAMPLE_SIZE = 2 * AXES };

/* Zero selects the default of each number. */
typedef struct trial_plan {
  int passes, keep, slices;
  bool clips, all_passes;
  bool (*goes_on)(void *context, double share); /* asked now and then; may be NULL */
  void *context;
} trial_plan;

/* It points into itself, so it must stay where it is. */
typedef struct trial {
  trial_plan plan; /* with the defaults filled in */
  mesh mesh;
  machine machine;
  int cycle;      /* the passes after which runout and speed repeat; 1 if they never do */
  bool repeats;   /* whether they do */
  long done;      /* passes */
  int extensions; /* how often plan.passes may still grow */
  bool stopped;   /* by the caller */
  samples samples;
  double scale[SAMPLE_SIZE], least[AXES], most[AXES];
  arena arena;
} trial;

/* Free it even after a failure. */
bool trial_init(trial *trial, const cut *cut, const trial_plan *plan, graze_error *error);
void trial_free(trial *trial);

/* Runs up to the kept passes, and then through them. Each is false if the motion diverges or the
 * caller stops it. The first skips whole periods once the motion has settled, and raises the
 * default number of passes while it is still changing. */
bool trial_settle(trial *trial);
bool trial_record(trial *trial, machine_watcher *watch, void *context);

/* One more pass, which is sampled if it ends a cycle. */
bool trial_pass(trial *trial, machine_watcher *watch, void *context);

/* The period is in tooth passes. The motion is periodic, unsettled or diverged. */
repetition trial_repetition(const trial *trial);

/* parting.c: also tells chaotic and quasiperiodic motion, by running on beside a nearby motion. */
bool trial_judge(trial *trial, repetition *found, graze_error *error);

#endif
