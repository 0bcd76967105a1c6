/* First orbits, from simulation. */
#ifndef BIFURCATION_ORBITS_SEED_H
#define BIFURCATION_ORBITS_SEED_H

#include "bifurcation/orbits/shooter.h"
#include "bifurcation/recorder.h"

/* A point that may lie on or near an orbit. */
typedef struct guess {
  const double *state, *scale, *parameters;
  double phase;
  int cycles;      /* 0 for an equilibrium */
  double duration; /* without forcing */
} guess;

/* Converges from a guess, with the parameters fixed, to an orbit of the least period. */
bool seed_from_guess(shooter *shooter, const guess *guess, orbit *orbit);

/* Simulates, without tangents. */
typedef struct scout {
  stepper *stepper;
  recorder *recorder;
  recording_plan plan;
} scout;

bool scout_open(scout *scout, const shooter *shooter, int cycles, graze_error *error);
void scout_close(scout *scout);

/* Simulates from the initial state. On failure the shooter's error says why. */
bool scout_simulate(scout *scout, shooter *shooter, const double *parameters);

/* The orbit or equilibrium that the last simulation settled on or, failing that, one that it passed
 * close to. `period` is 0, or the number of cycles that the orbit must have. */
bool seed_from_simulation(const scout *scout, shooter *shooter, const double *parameters,
                          int period, orbit *orbit);

/* The guess at one of the simulation's samples. It must be older than `cycles`. */
guess seed_guess_at(const scout *scout, const double *parameters, int age, int cycles);

#endif
