/* A peer: the hard beam's diagram, written by hand on CVODE's Adams method and root finder.
 * usage: beam_cvode FROM_HZ TO_HZ POINTS     prints each frequency with each maximum of the tip */
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#if SUNDIALS_VERSION_MAJOR >= 6
#define IN_CONTEXT(...) __VA_ARGS__, context
#else
#define IN_CONTEXT(...) __VA_ARGS__
#endif

enum { CYCLES = 600, KEPT = 128, STEPS_A_CYCLE = 16 };
enum { GAP, SPEED, ROOTS };

static const double TOLERANCE = 1e-10, TIP = 4.5, SHAKER = 0.074e-3, RESTITUTION = 0.6;

static int beam(double time, N_Vector state, N_Vector rates, void *turn_rate) {
  (void)time, (void)turn_rate;
  const double *mode = NV_DATA_S(state);
  double square = mode[0] * mode[0];
  double force = 0.79 * mode[1] + mode[0] * (1.13e4 - 4.27e6 * square - 45.8 * mode[1] * mode[1]);
  NV_DATA_S(rates)[0] = mode[1];
  NV_DATA_S(rates)[1] = force / (45.8 * square - 1.75);
  return 0;
}

static int roots(double time, N_Vector state, double *values, void *turn_rate) {
  values[GAP] = TIP * NV_DATA_S(state)[0] - SHAKER * sin(*(double *)turn_rate * time);
  values[SPEED] = NV_DATA_S(state)[1];
  return 0;
}

static void run_at(void *solver, N_Vector state, double hertz) {
  double turn_rate = 2 * M_PI * hertz, time = 0, *mode = NV_DATA_S(state);
  mode[0] = 1e-3 / TIP;
  mode[1] = 0;
  CVodeSetUserData(solver, &turn_rate);
  CVodeSetMaxStep(solver, 1 / (STEPS_A_CYCLE * hertz)); /* longer steps miss short contacts */
  CVodeReInit(solver, time, state);
  while (CVode(solver, CYCLES / hertz, state, &time, CV_NORMAL) == CV_ROOT_RETURN) {
    int crossed[ROOTS];
    CVodeGetRootInfo(solver, crossed);
    if (crossed[SPEED] && time * hertz > CYCLES - KEPT) printf("%g,%.15g\n", hertz, TIP * mode[0]);
    if (crossed[GAP]) {
      double approach = mode[1] - SHAKER / TIP * turn_rate * cos(turn_rate * time);
      mode[1] -= (1 + RESTITUTION) * approach;
      CVodeReInit(solver, time, state);
    }
  }
}

int main(int count, char **arguments) {
  if (count != 4) return 2;
  double from = strtod(arguments[1], NULL), to = strtod(arguments[2], NULL);
  int points = (int)strtol(arguments[3], NULL, 10), downward[ROOTS] = {-1, -1};
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext context;
  SUNContext_Create(SUN_COMM_NULL, &context);
#elif SUNDIALS_VERSION_MAJOR == 6
  SUNContext context;
  SUNContext_Create(NULL, &context);
#endif
  N_Vector state = N_VNew_Serial(IN_CONTEXT(2));
  void *solver = CVodeCreate(IN_CONTEXT(CV_ADAMS));
  N_VConst(0, state);
  CVodeInit(solver, beam, 0, state);
  CVodeSetNonlinearSolver(solver, SUNNonlinSol_FixedPoint(IN_CONTEXT(state, 0)));
  CVodeSStolerances(solver, TOLERANCE, 1e-4 * TOLERANCE);
  CVodeSetMaxNumSteps(solver, -1);
  CVodeRootInit(solver, ROOTS, roots);
  CVodeSetRootDirection(solver, downward);
  for (int i = 0; i < points; i++)
    run_at(solver, state, i ? from + (to - from) * i / (points - 1) : from);
  return 0;
}
