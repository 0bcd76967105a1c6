/* A hold keeps an acceleration at zero, so the held velocity and position would drift. They are
 * put back along the directions in which the holding forces act. */
#include "base/numeric.h"
#include "sim/instant.h"

enum { POSITIONS, VELOCITIES, MOST_NEWTON_STEPS = 20 };

/* A hold with less than this share of its response left, once the others act, adds nothing. */
static const double REDUNDANT = 1e-8;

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
  }
  return was_off;
}

void projection_apply_to_tangents(run *run) {
  run_evaluate(run, &run->mode->projection, run->instant->data);
  for (int level = POSITIONS; level <= VELOCITIES; level++)
    for (int j = 0; j < run->dynamics->request.tangents; j++)
      cancel(run, level, tangent_change(run, &run->mode->projection, j), tangent_of(run, j));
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

/* Walls are kept before frictions, and old holds before new ones. */
static int order_holds(const run *run, int *order) {
  int count = 0;
  for (int rank = 0; rank < 4; rank++)
    for (int i = 0; i < run->mode->hold_count; i++) {
      int e = run->mode->holds[i].element;
      bool rigid = run->dynamics->elements[e].kind == ELEMENT_IMPACT;
      if (2 * !rigid + run->instant->stories[e].new_hold == rank) order[count++] = i;
    }
  return count;
}

bool projection_release_redundant(run *run) {
  if (run->mode->hold_count < 2) return false;
  int order[MOST_ELEMENTS], count = order_holds(run, order);
  const double *response =
      run->instant->data + (ptrdiff_t)2 * count * (1 + run->dynamics->state_count);
  double *matrix = run->instant->matrix;
  for (int i = 0; i < count; i++)
    for (int j = 0; j < count; j++) matrix[i * count + j] = response[order[i] * count + order[j]];
  for (int k = 0; k < count; k++) {
    double pivot = matrix[k * count + k];
    if (fabs(pivot) < REDUNDANT * fabs(response[order[k] * (count + 1)])) {
      /* Friction gives its full force against the slip that was coming, and the rest make up. */
      int e = run->mode->holds[order[k]].element;
      element_story *story = &run->instant->stories[e];
      bool two_sided = run->dynamics->elements[e].kind == ELEMENT_FRICTION ||
                       run->dynamics->elements[e].kind == ELEMENT_SWITCH;
      run->sides[e] = !two_sided                          ? SIDE_NEUTRAL
                      : story->came_from == SIDE_POSITIVE ? SIDE_NEGATIVE
                                                          : SIDE_POSITIVE;
      story->trusted = true;
      return true;
    }
    for (int i = k + 1; i < count; i++)
      for (int j = k + 1; j < count; j++)
        matrix[i * count + j] -= matrix[i * count + k] / pivot * matrix[k * count + j];
  }
  return false;
}
