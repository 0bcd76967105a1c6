/* One run of multiple shooting. */
#include "base/numeric.h"
#include "bifurcation/orbits/shooter.h"

#include <string.h>

/* A wild guess of Newton's must not hold up the search. */
enum { MOST_STEPS = 1000000 };

bool segment_start(shooter *shooter, const orbit *orbit, const double *state, double time,
                   double length) {
  int n = shooter->n, count = shooter->parameter_count;
  double *tangents = shooter->sample, seeds[LOCAL_COLUMNS * MOST_PARAMETERS];
  memset(tangents, 0, sizeof(double) * (n + count) * n);
  memset(seeds, 0, sizeof(double) * (n + count) * count);
  for (int j = 0; j < n; j++) tangents[j * n + j] = 1;
  for (int j = 0; j < count; j++) seeds[(n + j) * count + j] = 1;
  run_origin origin = {{time, 0}, state, orbit->scale, NULL, tangents, seeds, !orbit->resting};
  run_start(shooter->run, orbit->unknowns + equation_count(shooter, orbit), &origin,
            (run_length){.time = length});
  if (shooter->run->status == RUN_FAILED) error_copy(&shooter->error, &shooter->run->error);
  return shooter->run->status != RUN_FAILED;
}

static bool run_to(shooter *shooter, double time) {
  run *run = shooter->run;
  run->status = RUN_ENDED;
  run_extend(run, (precise){time, 0});
  while (run->status == RUN_GOING && run->steps < MOST_STEPS)
    stepper_advance(shooter->stepper, &run, 1);
  if (run->status == RUN_GOING) run_fail(run, GRAZE_FAILED, "one segment takes too many steps");
  if (run->status == RUN_FAILED) error_copy(&shooter->error, &run->error);
  return run->status == RUN_ENDED;
}

/* The element that is ignored from this phase on. `until` is brought forward to where that changes.
 */
static int ignored_from(const orbit *orbit, double phase, double *until) {
  int ignored = NO_ELEMENT;
  for (const blind_spot *spot = orbit->blind; spot < orbit->blind + orbit->blind_count; spot++) {
    double opens = spot->phase - spot->reach, closes = spot->phase + spot->reach;
    if (phase >= opens && phase < closes) ignored = spot->element;
    if (phase < closes) *until = smaller(*until, phase < opens ? opens : closes);
  }
  return ignored;
}

/* A longer duration moves both ends of the segment in time. */
static void read_end(shooter *shooter, double from, double to, flow *flow) {
  run *run = shooter->run;
  int n = shooter->n, columns = n + shooter->parameter_count;
  memcpy(flow->end, run->state, n * sizeof(double));
  for (int j = 0; j < columns; j++)
    memcpy(flow->derivative[j], run->state + (j + 1) * n, n * sizeof(double));
  run_evaluate(run, &run->mode->rates, shooter->outputs);
  for (int i = 0; i < n; i++) {
    double carried = 0;
    for (int j = 0; j < n; j++) carried += flow->derivative[j][i] * flow->first_rates[j];
    flow->derivative[columns][i] = to * shooter->outputs[i] - from * carried;
    shooter->seen.extent[i] =
        larger(shooter->seen.extent[i], larger(run->greatest[i], -run->least[i]));
  }
}

bool segment_follow(shooter *shooter, const orbit *orbit, int segment, const double *state,
                    double from, double to, flow *flow) {
  run *run = shooter->run;
  double duration = orbit->duration, until = to;
  watch watch = {shooter,
                 orbit,
                 segment,
                 from,
                 (int)ceil(from * orbit->cycles - 1e-9),
                 (int)ceil(to * orbit->cycles - 1e-9) - 1,
                 flow};
  run->observer = segment < 0 ? (observer){0} : sightings_observer(&watch);
  run->watching = segment >= 0 && (!shooter->forced || shooter->section == SECTION_PEAK);
  run->watching_approaches = segment >= 0;
  run->alarm = -INFINITY;
  run->ignored = ignored_from(orbit, from, &until);
  bool fine = segment_start(shooter, orbit, state, from * duration, (to - from) * duration);
  if (fine) {
    run_evaluate(run, &run->mode->rates, shooter->outputs);
    memcpy(flow->first_rates, shooter->outputs, shooter->n * sizeof(double));
    run->longest_step = duration / orbit->cycles;
    if (shooter->step > 0) run->step = smaller(shooter->step, run->longest_step);
  }
  for (double phase = from; fine && phase < to; phase = until) {
    until = to;
    run->ignored = ignored_from(orbit, phase, &until);
    fine = run_to(shooter, until * duration);
  }
  run->observer = (observer){0};
  if (!fine) return false;
  shooter->step = run->step;
  read_end(shooter, from, to, flow);
  return true;
}
