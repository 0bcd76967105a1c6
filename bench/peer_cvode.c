/* A peer: diagrams written by hand on CVODE's Adams method and root finder.
 * usage: peer_cvode hard|soft|valve TOLERANCE FROM TO POINTS     prints each value with each
 * maximum */
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#if SUNDIALS_VERSION_MAJOR >= 6
#define IN_CONTEXT(...) __VA_ARGS__, context
#else
#define IN_CONTEXT(...) __VA_ARGS__
#endif

enum { CYCLES = 600, KEPT = 128, STEPS_A_CYCLE = 16 };
enum { GAP, SPEED, PUSH };

static const double TIP = 4.5, HARD_SHAKER = 0.074e-3, SOFT_SHAKER = 0.164e-3;

typedef struct point {
  double value, turn_rate;
  bool pushing;
} point;

static void beam_rates(N_Vector state, double contact, N_Vector rates) {
  const double *mode = NV_DATA_S(state);
  double square = mode[0] * mode[0];
  double force = 0.79 * mode[1] + mode[0] * (1.13e4 - 4.27e6 * square - 45.8 * mode[1] * mode[1]);
  NV_DATA_S(rates)[0] = mode[1];
  NV_DATA_S(rates)[1] = (force - contact / TIP) / (45.8 * square - 1.75);
}

static int hard_rates(double time, N_Vector state, N_Vector rates, void *context) {
  (void)time, (void)context;
  return beam_rates(state, 0, rates), 0;
}

static int hard_roots(double time, N_Vector state, double *values, void *context) {
  values[GAP] = TIP * NV_DATA_S(state)[0] - HARD_SHAKER * sin(((point *)context)->turn_rate * time);
  values[SPEED] = NV_DATA_S(state)[1];
  return 0;
}

static bool hard_event(point *at, double time, double *mode, const int *crossed) {
  if (crossed[GAP])
    mode[1] -= 1.6 * (mode[1] - HARD_SHAKER / TIP * at->turn_rate * cos(at->turn_rate * time));
  return crossed[GAP];
}

static int soft_roots(double time, N_Vector state, double *values, void *context) {
  double turn_rate = ((point *)context)->turn_rate, *mode = NV_DATA_S(state);
  values[GAP] = TIP * mode[0] - SOFT_SHAKER * sin(turn_rate * time) + 0.1e-3;
  values[SPEED] = mode[1];
  values[PUSH] = -1.27e5 * values[GAP] -
                 5.99 * (TIP * mode[1] - SOFT_SHAKER * turn_rate * cos(turn_rate * time));
  return 0;
}

static int soft_rates(double time, N_Vector state, N_Vector rates, void *context) {
  double values[PUSH + 1] = {0};
  if (((point *)context)->pushing) soft_roots(time, state, values, context);
  return beam_rates(state, values[PUSH], rates), 0;
}

static bool soft_event(point *at, double time, double *mode, const int *crossed) {
  (void)time, (void)mode;
  bool was = at->pushing;
  at->pushing = crossed[GAP] || (was && !crossed[PUSH]);
  return at->pushing != was;
}

static int valve_rates(double time, N_Vector state, N_Vector rates, void *context) {
  (void)time;
  const double *y = NV_DATA_S(state);
  NV_DATA_S(rates)[0] = y[1];
  NV_DATA_S(rates)[1] = y[2] - y[0] - 10 - 1.25 * y[1];
  NV_DATA_S(rates)[2] = 20 * (((point *)context)->value - y[0] * sqrt(y[2]));
  return 0;
}

static int valve_roots(double time, N_Vector state, double *values, void *context) {
  (void)time, (void)context;
  return memcpy(values, NV_DATA_S(state), 2 * sizeof *values), 0;
}

static bool valve_event(point *at, double time, double *y, const int *crossed) {
  (void)at, (void)time;
  if (crossed[GAP]) y[1] *= -0.8;
  return crossed[GAP];
}

/* A beam's cycle is the shaker's. The valve's lasts from one maximum to the next, about 2. */
typedef struct problem {
  const char *name;
  int states, roots;
  double start[3], scale;
  CVRhsFn rates;
  CVRootFn guards;
  bool (*event)(point *at, double time, double *state, const int *crossed);
} problem;

static void run_at(const problem *job, void *solver, N_Vector state, double value) {
  bool forced = job->states == 2;
  point at = {value, 2 * M_PI * value, false};
  double time = 0, cycle = forced ? 1 / value : 2, *y = NV_DATA_S(state);
  memcpy(y, job->start, job->states * sizeof *y);
  CVodeSetUserData(solver, &at);
  CVodeSetMaxStep(solver, cycle / STEPS_A_CYCLE); /* longer steps miss short contacts */
  CVodeReInit(solver, time, state);
  for (int maxima = 0, crossed[PUSH + 1];
       (forced || maxima < CYCLES) && CVode(solver, (forced ? 1 : 4) * CYCLES * cycle, state, &time,
                                            CV_NORMAL) == CV_ROOT_RETURN;) {
    CVodeGetRootInfo(solver, crossed);
    maxima += crossed[SPEED] != 0;
    if (crossed[SPEED] && (forced ? time / cycle : maxima) > CYCLES - KEPT)
      printf("%g,%.15g\n", value, job->scale * y[0]);
    if (job->event(&at, time, y, crossed)) CVodeReInit(solver, time, state);
  }
}

int main(int count, char **arguments) {
  const problem problems[] = {
      {"hard", 2, 2, {1e-3 / TIP}, TIP, hard_rates, hard_roots, hard_event},
      {"soft", 2, 3, {1e-3 / TIP}, TIP, soft_rates, soft_roots, soft_event},
      {"valve", 3, 2, {1, 0, 10}, 1, valve_rates, valve_roots, valve_event}};
  const problem *job = problems;
  while (count == 6 && job < problems + 3 && strcmp(job->name, arguments[1]) != 0) job++;
  if (count != 6 || job == problems + 3) return 2;
  double tolerance = strtod(arguments[2], NULL), from = strtod(arguments[3], NULL),
         to = strtod(arguments[4], NULL);
  int points = (int)strtol(arguments[5], NULL, 10), downward[] = {-1, -1, -1};
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext context;
  SUNContext_Create(SUN_COMM_NULL, &context);
#elif SUNDIALS_VERSION_MAJOR == 6
  SUNContext context;
  SUNContext_Create(NULL, &context);
#endif
  N_Vector state = N_VNew_Serial(IN_CONTEXT(job->states));
  void *solver = CVodeCreate(IN_CONTEXT(CV_ADAMS));
  N_VConst(0, state);
  CVodeInit(solver, job->rates, 0, state);
  CVodeSetNonlinearSolver(solver, SUNNonlinSol_FixedPoint(IN_CONTEXT(state, 0)));
  CVodeSStolerances(solver, tolerance, (job->states == 2 ? 1e-4 : 1) * tolerance);
  CVodeSetMaxNumSteps(solver, -1);
  CVodeRootInit(solver, job->roots, job->guards);
  CVodeSetRootDirection(solver, downward);
  for (int i = 0; i < points; i++)
    run_at(job, solver, state, i ? from + (to - from) * i / (points - 1) : from);
  return 0;
}
