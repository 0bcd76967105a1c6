#include "milling/simulation/trial.h"

#include <math.h>
#include <string.h>

enum { USUAL_PASSES = 2500, USUAL_KEEP = 128, FEWEST_CYCLES = 48, FEWEST_KEPT_CYCLES = 8 };
enum { PASSES_BETWEEN_LOOKS = 16, MOST_DOUBLINGS = 3, LONGEST_LAG = 16 };

static const double NOISE = 1e-11, SETTLED = 1e-8, STEADY = 0.2, DRIFT_IN_A_SAMPLE = 2e-5;

static void find_cycle(trial *trial, const cut *cut) {
  int modulation;
  trial->repeats = spindle_passes(cut, &modulation, NULL);
  trial->cycle = trial->repeats ? modulation : 1;
  while (trial->repeats && cut->runout != 0 && trial->cycle % cut->teeth)
    trial->cycle += modulation;
}

static bool complete_plan(trial *trial, graze_error *error) {
  trial_plan *plan = &trial->plan;
  if (plan->passes < 0 || plan->keep < 0 ||
      larger_int(plan->passes, plan->keep) > MOST_TRIAL_PASSES)
    return BAD_INPUT(error, "a simulation takes from 1 to %d tooth passes", MOST_TRIAL_PASSES);
  int cycle = trial->cycle;
  if (!plan->passes && plan->keep <= USUAL_PASSES / 2) trial->extensions = MOST_DOUBLINGS;
  if (!plan->passes)
    plan->passes = larger_int(larger_int(USUAL_PASSES, FEWEST_CYCLES * cycle), plan->keep);
  if (!plan->keep)
    plan->keep = smaller_int(
        plan->passes, cycle * larger_int(FEWEST_KEPT_CYCLES, (USUAL_KEEP + cycle - 1) / cycle));
  return plan->keep <= plan->passes ||
         BAD_INPUT(error, "cannot keep %d tooth passes of only %d", plan->keep, plan->passes);
}

static void forget_swings(trial *trial) {
  for (int axis = 0; axis < AXES; axis++)
    trial->least[axis] = INFINITY, trial->most[axis] = -INFINITY;
}

bool trial_init(trial *trial, const cut *cut, const trial_plan *plan, graze_error *error) {
  memset(trial, 0, sizeof *trial);
  trial->plan = *plan;
  find_cycle(trial, cut);
  forget_swings(trial);
  if (!complete_plan(trial, error) || !mesh_init(&trial->mesh, cut, plan->slices, error) ||
      !machine_init(&trial->machine, &trial->mesh, !plan->clips, error))
    return false;
  if (!samples_init(&trial->samples, SAMPLE_SIZE, &trial->arena)) return out_of_memory(error);
  trial->samples.scale = trial->scale;
  trial->samples.noise = NOISE;
  trial->samples.settled = SETTLED;
  return true;
}

void trial_free(trial *trial) {
  machine_free(&trial->machine);
  mesh_free(&trial->mesh);
  arena_free(&trial->arena);
}

/* Velocities are sampled as the distances that they cover in a radian of the fastest vibration.
 * The swing reaches to zero, since under a steady force the tool stands still, but deflected. */
static void take_sample(trial *trial) {
  const travel *last = trial->machine.travel;
  double state[SAMPLE_SIZE], least[SAMPLE_SIZE], most[SAMPLE_SIZE];
  for (int i = 0; i < SAMPLE_SIZE; i++) {
    int axis = i % AXES;
    state[i] = i < AXES ? last->position[axis][LAST_NODE]
                        : last->velocity[axis][LAST_NODE] / trial->mesh.fastest;
    least[i] = smaller(trial->least[axis], 0);
    most[i] = larger(trial->most[axis], 0);
    trial->scale[i] = larger(trial->scale[i], larger(most[i], -least[i]));
  }
  samples_add(&trial->samples, state, least, most);
  forget_swings(trial);
}

bool trial_pass(trial *trial, machine_watcher *watch, void *context) {
  const trial_plan *plan = &trial->plan;
  if (plan->goes_on && (watch || trial->done % PASSES_BETWEEN_LOOKS == 0))
    trial->stopped |= !plan->goes_on(plan->context, smaller(1, (double)trial->done / plan->passes));
  if (trial->stopped || !machine_pass(&trial->machine, watch, context)) return false;
  for (int axis = 0; axis < AXES; axis++) {
    trial->least[axis] = smaller(trial->least[axis], trial->machine.least[axis]);
    trial->most[axis] = larger(trial->most[axis], trial->machine.most[axis]);
  }
  if (++trial->done % trial->cycle == 0) take_sample(trial);
  return true;
}

/* The distance between samples `lag` apart, summed over a period from some age. */
static double separation(const samples *samples, int period, int lag, int from) {
  double sum = 0;
  for (int age = from; age < from + period; age++)
    for (int i = 0; i < SAMPLE_SIZE; i++)
      sum += fabs(samples_state(samples, age)[i] - samples_state(samples, age + lag)[i]);
  return sum;
}

/* A cut's multipliers cross the circle so slowly that, well before a doubling, the start's
 * alternation takes thousands of passes to fade. It is a period only if it keeps its size. */
static bool is_fading_or_growing(const samples *samples, int period) {
  int lag = period % 2 ? 1 : period / 2;
  int oldest = larger_int(samples_available(samples) - period - lag, 0) / period * period;
  double now = separation(samples, period, lag, 0), then = separation(samples, period, lag, oldest);
  return fabs(now - then) > DRIFT_IN_A_SAMPLE * oldest * now;
}

repetition trial_repetition(const trial *trial) {
  if (trial->machine.diverged) return (repetition){MOTION_DIVERGED, 0, false};
  repetition found = samples_repetition(&trial->samples);
  if (found.motion == MOTION_EQUILIBRIUM) found = (repetition){MOTION_PERIODIC, 1, found.settled};
  if (found.period > 1 && is_fading_or_growing(&trial->samples, found.period))
    found = (repetition){MOTION_UNSETTLED, 0, false};
  found.period *= trial->cycle;
  return found;
}

/* A tooth that misses the material may meet it many passes later, and until then the motion can
 * repeat. It has settled only if the surface repeats too, or recedes, or changes too little. */
static double missed_volume(const machine *machine) {
  double sum = 0;
  for (const mesh_cell *cell = machine->mesh->cells;
       cell < machine->mesh->cells + machine->mesh->cell_count; cell++)
    for (int i = cell->first_patch; i < cell->first_patch + cell->patch_count; i++) {
      const surface *left = &machine->surfaces[i];
      for (int k = 0; k < left->count; k++)
        sum -= cell->width * machine->mesh->patches[i].height[1] *
               cubic_integral(left->missed[k], k ? left->ends[k - 1] : 0, left->ends[k]);
    }
  return sum;
}

static bool skip_periods(trial *trial, int period, long until) {
  const cut *cut = &trial->mesh.cut;
  if (trial->done + period > until) return true;
  double before = missed_volume(&trial->machine);
  for (int i = 0; i < period; i++)
    if (!trial_pass(trial, NULL, NULL)) return false;
  double removed = period * cut->feed * cut->depth * (1 - cos(cut->arc));
  if (before - missed_volume(&trial->machine) > 1e-4 * removed) return true;
  long skipped = (until - trial->done) / period * period;
  trial->done += skipped;
  trial->machine.pass += skipped;
  return true;
}

static bool run_until(trial *trial, long until) {
  bool may_skip = !trial->plan.all_passes && trial->repeats;
  int between_looks = trial->cycle * larger_int(1, PASSES_BETWEEN_LOOKS / trial->cycle);
  while (trial->done < until) {
    if (!trial_pass(trial, NULL, NULL)) return false;
    if (!may_skip || trial->done % between_looks) continue;
    repetition found = trial_repetition(trial);
    if (found.settled && !skip_periods(trial, found.period, until)) return false;
  }
  return true;
}

/* How far the motion is from repeating. It holds steady on a torus and in chaos. */
static double unrest(const trial *trial) {
  const samples *samples = &trial->samples;
  return samples_spread(samples, samples_nearest_lag(samples, LONGEST_LAG), samples->scale);
}

bool trial_settle(trial *trial) {
  trial_plan *plan = &trial->plan;
  for (; trial->extensions; trial->extensions--, plan->passes *= 2) {
    long until = plan->passes - plan->keep;
    if (!run_until(trial, until - until / 4)) return false;
    double earlier = unrest(trial);
    if (!run_until(trial, until)) return false;
    if (trial_repetition(trial).motion == MOTION_PERIODIC ||
        !(fabs(log(unrest(trial) / earlier)) > STEADY))
      break;
  }
  return run_until(trial, plan->passes - plan->keep);
}

bool trial_record(trial *trial, machine_watcher *watch, void *context) {
  while (trial->done < trial->plan.passes)
    if (!trial_pass(trial, watch, context)) return false;
  return true;
}
