/* Where each kind of element goes when one of its guards falls. A side is only tried: if it is
 * wrong, a guard of the new mode says so, and the element moves again. */
#include "base/numeric.h"
#include "sim/instant.h"

#include <string.h>

static void note_jump(run *run) {
  for (int e = 0; e < run->dynamics->element_count; e++) {
    element_story *story = &run->instant->stories[e];
    story->left = 0;
    story->new_hold = false;
  }
}

static void enter_hold(run *run, int e) {
  run->instant->stories[e].came_from = run->sides[e];
  run->sides[e] = SIDE_HELD;
  run->instant->stories[e].new_hold = true;
}

static void deal_with_overlap(run *run, int e, double depth) {
  const char *name = run->dynamics->elements[e].label;
  if (!run->instant->starting) {
    run_fail(run, GRAZE_FAILED,
             "a reset or switch puts the motion inside the rigid wall of '%s' "
             "(the gap is %.6g)",
             name, -depth);
  } else if (!run->instant->resumed) {
    run_fail(run, GRAZE_BAD_INPUT,
             "the initial state is inside the rigid wall of '%s' (the gap is "
             "%.6g); start where the gap is zero or more",
             name, -depth);
  } else {
    run->sides[e] = SIDE_HELD;
    if (run_update_mode(run)) projection_apply(run, false);
    run->sides[e] = SIDE_NEUTRAL;
  }
}

static void close_rigid_contact(run *run, int g, int e) {
  const instant *instant = run->instant;
  element_story *story = &instant->stories[e];
  double rate = instant->rates[g], pull = -instant->accelerations[g];
  double rate_band = probe_rate_band(run, g);
  if (instant->verdicts[g] == CROSSED) {
    deal_with_overlap(run, e, -instant->values[g]);
  } else if (rate < -rate_band) {
    impulse_apply(run, g);
    note_jump(run);
  } else if (rate <= rate_band || rate * rate <= 16 * pull * probe_band(run, g)) {
    /* The flights still to come take 2 v / a (1 + e + e^2 + ...). */
    if (story->restitution < 1 && rate > rate_band)
      story->rest_delay = 2 * rate / pull / (1 - story->restitution);
    enter_hold(run, e);
  }
}

static bool is_due(const run *run, int g) {
  const graze_model *model = run->dynamics->model;
  int e = run->mode->guards[g].element;
  if (run->dynamics->elements[e].kind != ELEMENT_RESET || run->instant->verdicts[g] == HOLDS ||
      run->instant->stories[e].fired)
    return false;
  const model_reset *reset = &model->resets[e - model->force_count];
  /* A sampled law takes its first sample at once. */
  bool of_law = model->law_place && reset->place >= model->law_place;
  bool under_way = run->instant->starting && (run->instant->resumed || of_law) &&
                   run->instant->verdicts[g] == LEAVING;
  if (run->sides[e] == SIDE_NEUTRAL && !under_way) return false;
  return run->mode->guards[g].target == SIDE_NEGATIVE ? reset->on_fall : reset->on_rise;
}

/* `values` holds a new state for each reset; each sets only the states that it names. */
static void assign_fired(const run *run, const bool *fired, const double *values, double *state) {
  const graze_model *model = run->dynamics->model;
  int n = model->state_count;
  for (int r = 0; r < model->reset_count; r++)
    for (int i = 0; fired[r] && i < n; i++)
      if (model->resets[r].values[i] != model->states[i].symbol->value)
        state[i] = values[r * n + i];
}

/* All the resets that are due fire together, and all read the state from before. */
static void fire_resets(run *run) {
  instant *instant = run->instant;
  const graze_model *model = run->dynamics->model;
  bool fired[MOST_RESETS] = {false};
  for (int g = 0; g < run->mode->guard_count; g++) {
    if (!is_due(run, g)) continue;
    int e = run->mode->guards[g].element;
    fired[e - model->force_count] = instant->stories[e].fired = true;
    run->sides[e] = SIDE_NEUTRAL;
    run_report(run, (event){EVENT_RESET, e, &instant->before, NAN, NAN});
  }
  run_evaluate(run, &run->mode->resets, instant->data);
  for (int j = 0; j < run->dynamics->request.tangents; j++)
    assign_fired(run, fired, tangent_change(run, &run->mode->resets, j), tangent_of(run, j));
  assign_fired(run, fired, instant->data, run->state);
  instant->measured = NULL;
  note_jump(run);
  for (int i = 0; i < model->state_count; i++)
    if (!isfinite(run->state[i]))
      run_fail(run, GRAZE_FAILED, "a reset gives '%s' a value that is not a finite number",
               model->states[i].symbol->name);
}

/* True if the element has now failed to stay on either side: both push into the surface. */
static bool is_trapped(run *run, int g, int e) {
  side target = run->mode->guards[g].target;
  unsigned char *left = &run->instant->stories[e].left;
  if (run->instant->verdicts[g] == CROSSED) return false;
  *left |= target; /* the two sides are the bits 1 and 2 */
  return *left == (SIDE_POSITIVE | SIDE_NEGATIVE);
}

/* A floor that slides does so on the lower edge of its level. */
static void change_level(run *run, int g, int e) {
  double *level = &run->variables[level_variable(run->dynamics, e)];
  double value = run->instant->values[g];
  bool up = run->mode->guards[g].target == SIDE_POSITIVE;
  run->instant->measured = NULL;
  if (run->sides[e] == SIDE_HELD) {
    *level -= !up;
    run->sides[e] = SIDE_NEUTRAL;
  } else if (is_trapped(run, g, e)) {
    *level += up;
    enter_hold(run, e);
  } else if (run->instant->verdicts[g] == CROSSED) {
    *level += floor(up ? 1 - value : value);
  } else {
    *level += up ? 1 : -1;
  }
}

void transition_apply(run *run, int g, bool immediate) {
  instant *instant = run->instant;
  int e = run->mode->guards[g].element;
  side now = run->sides[e], target = run->mode->guards[g].target;
  const element *changing = &run->dynamics->elements[e];
  bool crossed = instant->verdicts[g] == CROSSED;
  if (target == SIDE_FORBIDDEN) {
    if (instant->values[g] < -probe_band(run, g))
      run_fail(run, GRAZE_FAILED, "the limit of the friction '%s' is negative", changing->label);
    return;
  }
  for (int other = 0; other < run->dynamics->element_count; other++)
    instant->stories[other].trusted = false;
  if (now == SIDE_HELD) instant->stories[e].trusted = !crossed || changing->kind >= ELEMENT_SWITCH;
  switch (changing->kind) {
  case ELEMENT_IMPACT:
    if (now == SIDE_NEUTRAL) {
      close_rigid_contact(run, g, e);
      return;
    }
    break;
  case ELEMENT_SPRING:
  case ELEMENT_HERTZ:
    if (now == SIDE_NEUTRAL && !crossed) instant->stories[e].speed = larger(-instant->rates[g], 0);
    break;
  case ELEMENT_FRICTION:
    if (now != SIDE_HELD && !crossed) target = SIDE_HELD;
    break;
  case ELEMENT_RESET:
    if (!is_due(run, g)) break;
    if (immediate && run->memory[e].rebounded)
      run_fail(run, GRAZE_FAILED,
               "the resets of '%s' accumulate, and the motion would then pass "
               "through; a contact that can come to rest is written with impact()",
               changing->label);
    else
      fire_resets(run);
    return;
  case ELEMENT_SWITCH:
    if (now != SIDE_HELD && now != SIDE_NEUTRAL && is_trapped(run, g, e)) target = SIDE_HELD;
    break;
  case ELEMENT_FLOOR: change_level(run, g, e); return;
  }
  if (target == SIDE_HELD)
    enter_hold(run, e);
  else
    run->sides[e] = target;
}

bool transition_rest_switches(run *run) {
  bool changed = false;
  for (int g = 0; g < run->mode->guard_count; g++) {
    int e = run->mode->guards[g].element;
    element_kind kind = run->dynamics->elements[e].kind;
    if (kind < ELEMENT_SWITCH || run->sides[e] == SIDE_HELD || !probe_is_still(run, g)) continue;
    if (kind == ELEMENT_FLOOR && run->mode->guards[g].target == SIDE_POSITIVE) {
      run->variables[level_variable(run->dynamics, e)]++;
      changed = true;
    }
    changed |= run->sides[e] != SIDE_NEUTRAL;
    run->sides[e] = SIDE_NEUTRAL;
  }
  return changed;
}
