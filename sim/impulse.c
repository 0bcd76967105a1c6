/* Impacts, by Newton's law in Moreau's form. The impulses P change each velocity w to w + A P. At
 * a contact that is struck or loaded, P >= 0 and the new w >= -e w, with equality in one of them.
 * Friction whose limit grows with a contact's force shares in its impulse, by Coulomb's law. */
#include "base/numeric.h"
#include "sim/instant.h"

#include <string.h>

/* A contact that merely touches is struck afterwards, in its turn, as in Newton's cradle. If that
 * does not end (inelastic collapse), all that touch are taken together and plastically. */
enum { IMPACTS_BEFORE_COLLAPSE = 100, MOST_SWEEPS = 2000000 };

typedef struct problem {
  run *run;
  int size; /* of the mode's impulsive list, which the arrays follow */
  impulse_data data;
  int members[MOST_FORCES], member_count;
  bool is_friction[MOST_FORCES], struck[MOST_FORCES], bounces[MOST_FORCES];
  double impulses[MOST_FORCES];
} problem;

static bool refuse_direction(run *run, int e, double response) {
  const element *contact = &run->dynamics->elements[e];
  const char *quantity = contact->kind == ELEMENT_IMPACT ? "gap" : "slip";
  model_report(run->dynamics->model, contact->place, &run->error,
               response < 0 ? "a positive '%s' must increase its %s, but in the equations it "
                              "reduces it; change the sign of one of them"
                            : "'%s' has no effect on the acceleration of its %s",
               contact->label, quantity);
  run->status = RUN_FAILED;
  return false;
}

bool impulse_check_signs(run *run) {
  int size = run->mode->impulsive_count;
  run_evaluate(run, &run->mode->impulse, run->instant->data);
  const double *response = impulse_view(run, run->instant->data).response;
  for (int i = 0; i < size; i++)
    if (response[i * size + i] < 0)
      return refuse_direction(run, run->mode->impulsive[i], response[i * size + i]);
  return true;
}

/* The members are the struck contact and all candidates that its impulse reaches. */
static void choose_members(problem *problem, int guard) {
  const run *run = problem->run;
  const mode *mode = run->mode;
  int size = problem->size;
  bool collapsed = run->instant->impacts >= IMPACTS_BEFORE_COLLAPSE, candidate[MOST_FORCES];
  for (int i = 0, g = 0; i < size; i++) {
    int e = mode->impulsive[i];
    while (mode->guards[g].element != e) g++;
    problem->is_friction[i] = run->dynamics->elements[e].kind == ELEMENT_FRICTION;
    bool touching = !problem->is_friction[i] && run->sides[e] == SIDE_NEUTRAL &&
                    (g == guard || run->instant->values[g] <= probe_band(run, g));
    problem->struck[i] = touching && run->instant->rates[g] < -probe_rate_band(run, g);
    problem->bounces[i] = problem->struck[i] && !collapsed;
    problem->impulses[i] = 0;
    candidate[i] = g != guard && (problem->is_friction[i] || run->sides[e] == SIDE_HELD ||
                                  problem->struck[i] || (touching && collapsed));
    if (g == guard) problem->members[problem->member_count++] = i;
  }
  for (int next = 0; next < problem->member_count; next++)
    for (int i = 0, j = problem->members[next]; i < size; i++) {
      const double *link =
          problem->is_friction[i] ? problem->data.coupling : problem->data.response;
      if (!candidate[i] || link[i * size + j] == 0) continue;
      candidate[i] = false;
      problem->members[problem->member_count++] = i;
    }
}

static double times_impulses(const problem *problem, const double *matrix, int i) {
  double sum = 0;
  for (int m = 0; m < problem->member_count; m++)
    sum += matrix[i * problem->size + problem->members[m]] * problem->impulses[problem->members[m]];
  return sum;
}

static double rebound_factor(const problem *problem, int i) {
  return 1 + (problem->bounces[i] ? problem->data.restitution[i] : 0);
}

/* Projected Gauss-Seidel, which also copes with contacts that repeat one another. */
static bool find_impulses(problem *problem) {
  const impulse_data *data = &problem->data;
  for (int sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    double change = 0, largest = 0;
    for (int m = 0; m < problem->member_count; m++) {
      int i = problem->members[m];
      double own = data->response[i * problem->size + i], *impulse = &problem->impulses[i];
      double excess = rebound_factor(problem, i) * data->velocity[i] +
                      times_impulses(problem, data->response, i);
      double bound = fabs(times_impulses(problem, data->coupling, i));
      double wanted = *impulse - excess / own;
      wanted = problem->is_friction[i] ? larger(-bound, smaller(wanted, bound)) : larger(wanted, 0);
      change = larger(change, fabs(wanted - *impulse) * own);
      largest = larger(largest, fabs(wanted) * own);
      *impulse = wanted;
    }
    if (problem->member_count == 1 || change <= 2e-15 * largest) return true;
    if (!isfinite(change)) break;
  }
  return false;
}

/* Differentiates the equalities that the impulses satisfy, and solves for their changes. */
static void carry_tangent(const problem *problem, int tangent) {
  run *run = problem->run;
  const impulse_data *data = &problem->data;
  impulse_data change = impulse_view(run, tangent_change(run, &run->mode->impulse, tangent));
  int count = problem->member_count, size = problem->size, n = run->dynamics->state_count;
  double *matrix = run->instant->matrix, *vector = run->instant->vector;
  for (int m = 0; m < count; m++) {
    int i = problem->members[m];
    double bound = times_impulses(problem, data->coupling, i), impulse = problem->impulses[i];
    bool at_bound =
        problem->is_friction[i] ? fabs(impulse) >= fabs(bound) * (1 - 1e-12) : impulse == 0;
    double sign = impulse == 0 ? 0 : copysign(1, impulse * bound);
    for (int k = 0; k < count; k++) {
      int entry = i * size + problem->members[k];
      /* The slight excess on the diagonal shares the change among contacts that repeat. */
      matrix[m * count + k] = at_bound ? (k == m) - sign * data->coupling[entry]
                                       : data->response[entry] * (k == m ? 1 + 1e-14 * m : 1);
    }
    vector[m] = at_bound
                    ? sign * times_impulses(problem, change.coupling, i)
                    : -rebound_factor(problem, i) * change.velocity[i] -
                          (problem->bounces[i] ? change.restitution[i] : 0) * data->velocity[i] -
                          times_impulses(problem, change.response, i);
  }
  bool solved = linear_solve(count, matrix, vector);
  double *carried = tangent_of(run, tangent);
  for (int m = 0; m < count; m++)
    for (int k = 0, i = problem->members[m]; k < n; k++)
      carried[k] += data->direction[i * n + k] * (solved ? vector[m] : NAN) +
                    change.direction[i * n + k] * problem->impulses[i];
}

static bool is_well_posed(const problem *problem) {
  run *run = problem->run;
  for (int m = 0; m < problem->member_count; m++) {
    int i = problem->members[m], e = run->mode->impulsive[i];
    double own = problem->data.response[i * problem->size + i];
    double restitution = problem->data.restitution[i];
    if (!(own > 0)) return refuse_direction(run, e, own);
    if (problem->struck[i] && !(restitution >= 0 && restitution <= 1))
      return run_fail(run, GRAZE_FAILED,
                      "the restitution of '%s' is %g; it must lie between 0 and 1",
                      run->dynamics->elements[e].label, restitution);
  }
  return true;
}

void impulse_apply(run *run, int guard) {
  instant *instant = run->instant;
  int n = run->dynamics->state_count;
  run_evaluate(run, &run->mode->impulse, instant->data);
  problem problem;
  problem.run = run;
  problem.size = run->mode->impulsive_count;
  problem.data = impulse_view(run, instant->data);
  problem.member_count = 0;
  choose_members(&problem, guard);
  if (!is_well_posed(&problem)) return;
  if (!find_impulses(&problem)) {
    run_fail(run, GRAZE_FAILED,
             "no impulses satisfy all the contacts at once: the motion is jammed "
             "at '%s'",
             run->dynamics->elements[run->mode->guards[guard].element].label);
    return;
  }
  for (int j = 0; j < run->dynamics->request.tangents; j++) carry_tangent(&problem, j);
  instant->impacts++;
  for (int m = 0; m < problem.member_count; m++) {
    int i = problem.members[m], e = run->mode->impulsive[i];
    for (int k = 0; k < n; k++)
      run->state[k] += problem.data.direction[i * n + k] * problem.impulses[i];
    if (!problem.struck[i]) continue;
    instant->stories[e].restitution = rebound_factor(&problem, i) - 1;
    run_report(run, (event){EVENT_IMPACT, e, &instant->before, -problem.data.velocity[i],
                            problem.impulses[i]});
  }
}

void run_impact_direction(run *run, int element, double *jump) {
  int size = run->mode->impulsive_count, n = run->dynamics->state_count, i = 0;
  while (run->mode->impulsive[i] != element) i++;
  run_evaluate(run, &run->mode->impulse, run->instant->data);
  impulse_data data = impulse_view(run, run->instant->data);
  for (int k = 0; k < n; k++)
    jump[k] = (1 + data.restitution[i]) * data.direction[i * n + k] / data.response[i * size + i];
}
