/* A hold keeps an acceleration at zero, so the held velocity and position would drift. They are
 * put back along the directions in which the holding forces act. */
#include "base/numeric.h"
#include "sim/instant.h"

enum { POSITIONS, VELOCITIES, MOST_NEWTON_STEPS = 20 };

/* Moves `target` so as to cancel `errors`, which are positions or velocities of the holds. */
static void cancel(run *run, int level, const double *errors, double *target) {
  const mode *mode = run->mode;
  instant *instant = run->instant;
  ptrdiff_t holds = mode->hold_count, n = run->dynamics->state_count;
  const double *directions = instant->data + 2 * holds + level * holds * n;
  const double *response = instant->data + 2 * holds * (1 + n);
  int members[MOST_ELEMENTS], count = 0;
  for (int i = 0; i < holds; i++)
    if (level == VELOCITIES || mode->holds[i].holds_position) members[count++] = i;
  for (int m = 0; m < count; m++) {
    instant->vector[m] = errors[level * holds + members[m]];
    for (int k = 0; k < count; k++)
      instant->matrix[m * count + k] = response[members[m] * holds + members[k]];
  }
  if (!linear_solve(count, instant->matrix, instant->vector)) return;
  for (int m = 0; m < count; m++)
    for (int k = 0; k < n; k++) target[k] -= directions[members[m] * n + k] * instant->vector[m];
}

/* Evaluates the holds, and leaves the size of each output in instant->changes. */
static void measure(run *run) {
  const program *projection = &run->mode->projection;
  run_evaluate(run, projection, run->instant->data);
  program_measure(projection, run->dynamics->slots, run->scale, run->dynamics->more_slots,
                  run->instant->changes);
}

static bool is_off(const run *run, int output, double margin) {
  return fabs(run->instant->data[output]) >
         margin * run->dynamics->uncertainty * run->instant->changes[output];
}

bool projection_apply(run *run, bool velocities_too) {
  int holds = run->mode->hold_count;
  bool was_off = false;
  for (int level = POSITIONS; level <= (velocities_too ? VELOCITIES : POSITIONS); level++) {
    bool off = true;
    for (int step = 0; off && step < MOST_NEWTON_STEPS; step++) {
      measure(run);
      off = false;
      for (int i = 0; i < holds; i++) off |= is_off(run, level * holds + i, 1);
      cancel(run, level, run->instant->data, run->state);
      was_off |= off;
    }
    for (int j = 0; j < run->dynamics->request.tangents; j++)
      cancel(run, level, tangent_change(run, &run->mode->projection, j), tangent_of(run, j));
  }
  return was_off;
}

bool projection_release_broken(run *run) {
  const mode *mode = run->mode;
  bool released = false;
  measure(run);
  for (int i = 0; i < mode->hold_count; i++) {
    int e = mode->holds[i].element;
    if (run->instant->stories[e].new_hold) continue;
    if (!is_off(run, i, 1) && !is_off(run, mode->hold_count + i, 1)) continue;
    run->sides[e] = SIDE_NEUTRAL;
    released = true;
  }
  return released;
}
