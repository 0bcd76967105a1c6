/* Stability, from the segments that the shooter evaluated last. */
#ifndef BIFURCATION_ORBITS_FLOQUET_H
#define BIFURCATION_ORBITS_FLOQUET_H

#include "bifurcation/orbits/shooter.h"

/* Fills in the orbit's multipliers, tests and stability. */
bool floquet_analyse(shooter *shooter, orbit *orbit);

/* Takes a small change of state through one segment. */
void floquet_carry(const shooter *shooter, const flow *segment, double *change);

/* The change at the first node that belongs to a real multiplier. For an equilibrium and a nonzero
 * `frequency`, a change in the plane of the eigenvalues +-i frequency. */
bool floquet_vector(shooter *shooter, const orbit *orbit, double multiplier, double frequency,
                    double *change);

/* The complex pair that is nearest to the edge of stability, or -1. */
int floquet_critical_pair(const orbit *orbit);

bool floquet_is_marginal_or_stable(const orbit *orbit);

static inline double floquet_modulus(const orbit *orbit, int index) {
  return hypot(orbit->real[index], orbit->imaginary[index]);
}

#endif
