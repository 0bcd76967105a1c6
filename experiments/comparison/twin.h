/* A model that is put through the same steps as a rig, and recorded in the same way. */
#ifndef EXPERIMENTS_COMPARISON_TWIN_H
#define EXPERIMENTS_COMPARISON_TWIN_H

#include "experiments/drive_size.h"
#include "experiments/rig/sampler.h"

#include <graze/compare.h>

typedef struct twin {
  const graze_model *model;
  const graze_compare_options *options;
  graze_table *notes;
  forcing_link link;
  drive_size drive_size;
  sampler *sampler;      /* made at the first step */
  sampler_values values; /* of the present step */
  const symbol *observed, *force;
  bool unit_assumed; /* either the response or what is observed has none */
  double scale, force_scale;
} twin;

/* Sets the model's parameters for a step. */
bool twin_prepare(twin *twin, const take *rig, const step *step, graze_error *error);

/* Then makes `copy`, whose times match the rig's over the step's settled part. Close it even after
 * a failure. The model carries on from the step before. */
bool twin_perform(twin *twin, const take *rig, const step *step, take *copy, graze_error *error);

#endif
