#include "sim/cvode.h"

#include "base/numeric.h"
#include "sim/interpolant.h"

#include <cvode/cvode.h>
#include <float.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

/* CVODE's own estimate of its error is rounding noise below this. */
static const double TIGHTEST_TOLERANCE = 2e-15;

struct cvode_engine {
  SUNContext context;
  N_Vector state, derivative;
  void *adams, *bdf, *solver;
  SUNNonlinearSolver iteration;
  SUNMatrix jacobian;
  SUNLinearSolver linear_solver;
  run *run;
  precise origin; /* CVODE counts time from its last restart, which keeps its resolution fine */
  double elapsed;
  interpolant interpolant;
};

static program_inputs inputs_at(const cvode_engine *engine, double elapsed, N_Vector state) {
  return (program_inputs){engine->run->variables, NV_DATA_S(state),
                          precise_add(engine->origin, elapsed)};
}

static int evaluate_rates(sunrealtype elapsed, N_Vector state, N_Vector rates, void *context) {
  const cvode_engine *engine = context;
  const run *run = engine->run;
  program_inputs at = inputs_at(engine, elapsed, state);
  program_run(&run->mode->rates, &at, run->dynamics->slots, NV_DATA_S(rates));
  for (int i = 0; i < run->dynamics->extended_count; i++)
    if (!isfinite(NV_Ith_S(rates, i))) return 1; /* try a shorter step */
  return 0;
}

static int evaluate_jacobian(sunrealtype elapsed, N_Vector state, N_Vector rates, SUNMatrix matrix,
                             void *context, N_Vector unit, N_Vector spare, N_Vector unused) {
  (void)rates, (void)unused;
  const cvode_engine *engine = context;
  const run *run = engine->run;
  const dynamics *dynamics = run->dynamics;
  program_inputs at = inputs_at(engine, elapsed, state);
  program_run(&run->mode->rates, &at, dynamics->slots, NV_DATA_S(spare));
  N_VConst(0, unit);
  for (int j = 0; j < dynamics->extended_count; j++) {
    NV_Ith_S(unit, j) = 1;
    program_differentiate(&run->mode->rates, &at, dynamics->slots,
                          &(program_inputs){.states = NV_DATA_S(unit)}, dynamics->more_slots,
                          SM_COLUMN_D(matrix, j));
    NV_Ith_S(unit, j) = 0;
  }
  return 0;
}

/* A state near zero is measured against its own past, or else against what its rate could make of
 * it in a small part of a step. A tangent's components are measured against the largest of them. */
static int weigh_errors(N_Vector state, N_Vector weights, void *context) {
  const run *run = ((const cvode_engine *)context)->run;
  const double *values = NV_DATA_S(state);
  double tolerance = larger(run->dynamics->request.tolerance, TIGHTEST_TOLERANCE);
  int n = run->dynamics->state_count;
  for (int first = 0; first < run->dynamics->extended_count; first += n) {
    double largest = 1e-60;
    for (int i = 0; i < n; i++) largest = larger(largest, fabs(values[first + i]));
    for (int i = 0; i < n; i++) {
      double least = first
                         ? 1e-2 * largest + 1e-10
                         : 1e-2 * (run->scale[i] + run->step * run->rate_size[i]) + 1e-14 * largest;
      NV_Ith_S(weights, first + i) = 1 / (tolerance * (fabs(values[first + i]) + least));
    }
  }
  return 0;
}

static void *create_solver(cvode_engine *engine, int method) {
  void *solver = CVodeCreate(method, engine->context);
  if (!solver) return NULL;
#if SUNDIALS_VERSION_MAJOR < 7
  CVodeSetErrFile(solver, NULL);
#endif
  bool ready = CVodeInit(solver, evaluate_rates, 0, engine->state) == CV_SUCCESS &&
               CVodeSetUserData(solver, engine) == CV_SUCCESS &&
               CVodeWFtolerances(solver, weigh_errors) == CV_SUCCESS &&
               CVodeSetMaxHnilWarns(solver, -1) == CV_SUCCESS &&
               CVodeSetMaxErrTestFails(solver, 60) == CV_SUCCESS &&
               CVodeSetMaxConvFails(solver, 60) == CV_SUCCESS;
  if (ready && method == CV_ADAMS) {
    engine->iteration = SUNNonlinSol_FixedPoint(engine->state, 0, engine->context);
    ready = engine->iteration && CVodeSetNonlinearSolver(solver, engine->iteration) == CV_SUCCESS;
  } else if (ready) {
    sunindextype size = NV_LENGTH_S(engine->state);
    engine->jacobian = SUNDenseMatrix(size, size, engine->context);
    if (engine->jacobian)
      engine->linear_solver = SUNLinSol_Dense(engine->state, engine->jacobian, engine->context);
    ready = engine->linear_solver &&
            CVodeSetLinearSolver(solver, engine->linear_solver, engine->jacobian) == CV_SUCCESS &&
            CVodeSetJacFn(solver, evaluate_jacobian) == CV_SUCCESS;
  }
  if (!ready) CVodeFree(&solver);
  return solver;
}

cvode_engine *cvode_create(const dynamics *dynamics) {
  cvode_engine *engine = calloc(1, sizeof *engine);
  if (!engine) return NULL;
#if SUNDIALS_VERSION_MAJOR < 7
  bool ready = SUNContext_Create(NULL, &engine->context) == 0;
#else
  bool ready = SUNContext_Create(SUN_COMM_NULL, &engine->context) == 0 &&
               SUNContext_ClearErrHandlers(engine->context) == 0;
#endif
  if (ready) {
    engine->state = N_VNew_Serial(dynamics->extended_count, engine->context);
    engine->derivative = N_VNew_Serial(dynamics->extended_count, engine->context);
  }
  if (engine->state && engine->derivative && interpolant_init(&engine->interpolant, dynamics))
    return engine;
  cvode_free(engine);
  return NULL;
}

void cvode_free(cvode_engine *engine) {
  if (!engine) return;
  CVodeFree(&engine->adams);
  CVodeFree(&engine->bdf);
  SUNNonlinSolFree(engine->iteration);
  SUNLinSolFree(engine->linear_solver);
  SUNMatDestroy(engine->jacobian);
  N_VDestroy(engine->state);
  N_VDestroy(engine->derivative);
  if (engine->context) SUNContext_Free(&engine->context);
  arena_free(&engine->interpolant.arena);
  free(engine);
}

static bool start_over(cvode_engine *engine, run *run) {
  engine->run = run;
  engine->origin = run->time;
  engine->elapsed = 0;
  engine->interpolant.width = INFINITY;
  memcpy(NV_DATA_S(engine->state), run->state, run->dynamics->extended_count * sizeof(double));
  void **solver = run->stiff ? &engine->bdf : &engine->adams;
  if (!*solver) *solver = create_solver(engine, run->stiff ? CV_BDF : CV_ADAMS);
  engine->solver = *solver;
  return *solver && CVodeReInit(*solver, 0, engine->state) == CV_SUCCESS &&
         CVodeSetMaxStep(*solver, run->longest_step / 8) == CV_SUCCESS &&
         CVodeSetInitStep(*solver, smaller(1e-7 * run->step, run_time_left(run))) == CV_SUCCESS &&
         CVodeSetStopTime(*solver, run_time_left(run)) == CV_SUCCESS;
}

/* Copies out the step's own polynomial, about its end. */
static void read_polynomial(cvode_engine *engine, double step) {
  int order = 0, size = engine->run->dynamics->extended_count;
  double factor = 1, *coefficients = engine->interpolant.step_series;
  CVodeGetLastOrder(engine->solver, &order);
  for (int k = 0; k <= INTERPOLANT_DEGREE; k++) {
    bool known = k <= order &&
                 CVodeGetDky(engine->solver, engine->elapsed, k, engine->derivative) == CV_SUCCESS;
    for (int i = 0; i < size; i++)
      coefficients[i * INTERPOLANT_LENGTH + k] =
          known ? NV_Ith_S(engine->derivative, i) * factor : 0;
    factor *= step / (k + 1);
  }
  engine->interpolant.order = order;
}

void cvode_step(cvode_engine *engine, run *run, bool restart) {
  if (restart && !start_over(engine, run)) {
    run_fail(run, GRAZE_FAILED, "CVODE could not be set up");
    return;
  }
  double start = engine->elapsed;
  int flag = CVode(engine->solver, precise_minus(run->end, engine->origin), engine->state,
                   &engine->elapsed, CV_ONE_STEP);
  double step = engine->elapsed - start;
  if (flag < 0 || !(step > 0)) {
    bool undefined = flag == CV_REPTD_RHSFUNC_ERR || flag == CV_UNREC_RHSFUNC_ERR;
    run_fail_to_step(run, undefined ? "the equations have no finite value just ahead"
                                    : "the equations are singular here");
    return;
  }
  read_polynomial(engine, step);
  /* run->step stands for the motion's time scale: a Taylor step, or ten Adams steps. */
  if (!run->stiff)
    run->step = run->dynamics->request.engine == GRAZE_ENGINE_CVODE
                    ? larger(10 * step, 0.95 * run->step)
                    : run->step;
  interpolant_offer(&engine->interpolant, run, step, flag == CV_TSTOP_RETURN);
}
