#include "sim/instant.h"

const double *tangent_change(run *run, const program *program, int tangent) {
  const dynamics *dynamics = run->dynamics;
  instant *instant = run->instant;
  for (int i = 0; i < dynamics->request.free_count; i++)
    instant->seeds[i] = run->variables[seed_variable(dynamics, tangent) + i];
  snapshot now = run_now(run);
  program_inputs change = {
      instant->seeds, tangent_of(run, tangent), {instant->delays[tangent], 0}, NULL};
  program_differentiate(program, &now.at, dynamics->slots, &change, dynamics->more_slots,
                        instant->changes);
  return instant->changes;
}

static void shift(run *run, int tangent, double delay) {
  if (delay == 0) return;
  for (int i = 0; i < run->dynamics->state_count; i++)
    tangent_of(run, tangent)[i] += run->instant->flow[i] * delay;
  run->instant->delays[tangent] += delay;
}

void tangents_meet_surface(run *run, int guard) {
  double rate = run->instant->rates[guard];
  if (!run->dynamics->request.tangents || !(rate < -probe_rate_band(run, guard))) return;
  /* Leaving the neutral side only chooses a side, and is no crossing. */
  int e = run->mode->guards[guard].element;
  if (run->sides[e] == SIDE_NEUTRAL && run->dynamics->elements[e].kind >= ELEMENT_FRICTION &&
      run->dynamics->elements[e].kind != ELEMENT_FLOOR)
    return;
  for (int j = 0; j < run->dynamics->request.tangents; j++)
    shift(run, j, -tangent_change(run, &run->mode->probe, j)[guard] / rate);
}

void tangents_return(run *run) {
  for (int j = 0; j < run->dynamics->request.tangents; j++) shift(run, j, -run->instant->delays[j]);
}
