/* The force is linear in the coefficients: these are its factors, taken from milling/force.h. */
#ifndef MILLING_PLANNING_COEFFICIENT_FORCES_H
#define MILLING_PLANNING_COEFFICIENT_FORCES_H

#include "milling/force.h"
#include "milling/planning/coefficients.h"

typedef struct force_factors {
  double of[AXES][COEFFICIENTS];
} force_factors;

force_factors mean_force_factors(const cut *cut);
force_factors rigid_force_factors(const cut *cut, double angle);

/* Of the mean cutting power, in the row of x. */
force_factors power_factors(const cut *cut);

#endif
