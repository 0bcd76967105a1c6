/* A model that is put through the same steps as a rig, and recorded in the same way. */
#ifndef EXPERIMENTS_COMPARISON_TWIN_H
#define EXPERIMENTS_COMPARISON_TWIN_H

#include "experiments/forcing.h"
#include "experiments/rig/sampler.h"

#include <graze/compare.h>

typedef struct twin {
  const graze_model *model;
  const graze_compare_options *options;
  forcing_link link;
  sampler *sampler; /* made at the first step */
  const symbol *observed, *force;
  double scale, force_scale;
} twin;

/* Makes `copy`, whose times match the rig's over the step's settled part. Close it even after a
 * failure. The model carries on from the step before. */
bool twin_perform(twin *twin, const take *rig, const step *step, take *copy, graze_error *error);

#endif
