/* The virtual recorder's inputs: what each carries, and what its sensor and converter do to it. */
#ifndef EXPERIMENTS_RIG_INPUTS_H
#define EXPERIMENTS_RIG_INPUTS_H

#include "experiments/rig/schedule.h"

#include <gsl/gsl_rng.h>

typedef enum input_kind { INPUT_COLUMN, INPUT_DRIVE, INPUT_SWEPT, INPUT_SOUND } input_kind;

typedef struct rig_input {
  input_kind kind;
  table_column heading;
  int column; /* among the sampler's */

  /* Of the true values, from a first pass. */
  double count, mean, spread, largest;

  double noise, offset, full_scale;
  double levels; /* in the full scale of a converter; 0 without one */
  double digits; /* the power of ten beyond which noise leaves nothing worth writing; or 0 */
  bool clips;
  long clipped;
} rig_input;

typedef struct rig_inputs {
  rig_input items[MOST_SAMPLED];
  int count;
} rig_inputs;

/* Also adds the columns that they need to the request. */
bool inputs_choose(rig_inputs *inputs, const schedule *schedule, sampler_request *request,
                   graze_error *error);

double input_true_value(const rig_input *input, const sample *sample);
void input_survey(rig_input *input, double value);

/* Sets the noise, offset and scale from the survey. */
void input_calibrate(rig_input *input, const graze_record_options *options);
double input_measure(rig_input *input, double value, gsl_rng *random);

#endif
