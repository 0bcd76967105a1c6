#include "bifurcation/survey.h"

#include "base/clock.h"
#include "base/numeric.h"
#include "base/parallel.h"
#include "sim/stepper.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

static const double SECONDS_A_REPORT = 0.02, DEFAULT_TOLERANCE = 1e-12;

/* The second run measures only a rate of growth. */
static const double TEST_TOLERANCE = 1e-9;

/* What the threads share, under its lock. */
typedef struct ledger {
  const survey *survey;
  int points_a_thread;
  pthread_mutex_t lock;
  long next_to_start, next_to_deliver;
  point_result **results; /* of the points that finished ahead of their turn */
  double done;            /* in points, with parts of those under way */
  bool halted;
  graze_error error;
} ledger;

typedef struct seat {
  point point;
  long index;
  double reported;
} seat;

typedef struct worker {
  ledger *ledger;
  stepper *main, *second;
  seat seats[STEPPER_RUNS];
  bool exhausted, halted;
  graze_error error;
} worker;

static void deliver(ledger *ledger, bool skip_gaps) {
  const survey *survey = ledger->survey;
  for (; ledger->next_to_deliver < ledger->next_to_start; ledger->next_to_deliver++) {
    point_result *result = ledger->results[ledger->next_to_deliver];
    if (!result && !skip_gaps) return;
    if (!result) continue;
    survey->accept(survey->context, ledger->next_to_deliver, result);
    point_result_free(result);
    if (!delivery_flush(survey->delivery)) ledger->halted = true;
  }
}

static bool seat_next_point(worker *worker, seat *seat) {
  ledger *ledger = worker->ledger;
  const survey *survey = ledger->survey;
  pthread_mutex_lock(&ledger->lock);
  worker->halted = ledger->halted;
  worker->exhausted = ledger->halted || ledger->next_to_start == survey->count;
  if (!worker->exhausted) seat->index = ledger->next_to_start++;
  pthread_mutex_unlock(&ledger->lock);
  if (worker->exhausted) return true;
  point *point = &seat->point;
  if (!point->main) point->main = recorder_create(worker->main->dynamics);
  if (!point->main) return out_of_memory(&worker->error);
  const run *last = point->main->run;
  bool carried = survey->follow && seat->index > 0 && last->status == RUN_ENDED;
  run_origin origin = {
      .state = last->state, .sides = last->sides, .resumed = true, .keep_past = true};
  seat->reported = 0;
  survey->place(survey->context, seat->index, point->free_values);
  point_start(point, &survey->plan, carried ? &origin : NULL);
  return true;
}

static bool start_test(worker *worker, point *point) {
  dynamics_request request = worker->main->dynamics->request;
  request.tangents = 1;
  request.tolerance = larger(request.tolerance, TEST_TOLERANCE);
  if (!worker->second) worker->second = stepper_create(&request, &worker->error);
  if (!worker->second) return false;
  if (!point->second) point->second = recorder_create(worker->second->dynamics);
  if (!point->second) return out_of_memory(&worker->error);
  point_start_test(point);
  return true;
}

static bool hand_in(worker *worker, seat *seat) {
  ledger *ledger = worker->ledger;
  point_result *result = point_finish(&seat->point);
  if (!result) return out_of_memory(&worker->error);
  pthread_mutex_lock(&ledger->lock);
  ledger->results[seat->index] = result;
  ledger->done += 1 - seat->reported;
  deliver(ledger, false);
  pthread_mutex_unlock(&ledger->lock);
  return true;
}

static run *run_at(const seat *seat) {
  return seat->point.stage == POINT_TESTING ? seat->point.second->run : seat->point.main->run;
}

/* Keeps a run going at the seat for as long as there are points. */
static bool tend(worker *worker, seat *seat) {
  for (bool fine = true;;) {
    if (!fine) return false;
    if (seat->point.stage == POINT_IDLE && worker->exhausted) return true;
    if (seat->point.stage == POINT_IDLE)
      fine = seat_next_point(worker, seat);
    else if (run_at(seat)->status == RUN_GOING)
      return true;
    else if (worker->ledger->survey->classify && !worker->main->dynamics->delay_count &&
             point_needs_test(&seat->point))
      fine = start_test(worker, &seat->point);
    else
      fine = hand_in(worker, seat);
  }
}

static void report_progress(worker *worker) {
  ledger *ledger = worker->ledger;
  const survey *survey = ledger->survey;
  pthread_mutex_lock(&ledger->lock);
  for (int i = 0; i < ledger->points_a_thread; i++) {
    seat *seat = &worker->seats[i];
    if (seat->point.stage == POINT_IDLE) continue;
    double share = 0.95 * seat->point.main->cycle / survey->plan.cycles;
    ledger->done += share - seat->reported;
    seat->reported = share;
  }
  if (!delivery_progress(survey->delivery, ledger->done / (double)survey->count))
    ledger->halted = true;
  worker->halted = ledger->halted;
  pthread_mutex_unlock(&ledger->lock);
}

static bool work(worker *worker) {
  for (double next_report = 0; !worker->halted;) {
    run *recording[STEPPER_RUNS], *testing[STEPPER_RUNS];
    int recording_count = 0, testing_count = 0;
    for (int i = 0; i < worker->ledger->points_a_thread; i++) {
      seat *seat = &worker->seats[i];
      if (!tend(worker, seat)) return false;
      if (seat->point.stage == POINT_RECORDING) recording[recording_count++] = run_at(seat);
      if (seat->point.stage == POINT_TESTING) testing[testing_count++] = run_at(seat);
    }
    if (!recording_count && !testing_count) break;
    stepper_advance(worker->main, recording, recording_count);
    if (testing_count) stepper_advance(worker->second, testing, testing_count);
    double now = clock_seconds();
    if (now < next_report) continue;
    next_report = now + SECONDS_A_REPORT;
    report_progress(worker);
  }
  return true;
}

static void run_worker(void *context) {
  ledger *ledger = context;
  worker worker = {.ledger = ledger};
  dynamics_request request = ledger->survey->request;
  if (request.tolerance == 0) request.tolerance = DEFAULT_TOLERANCE;
  worker.main = stepper_create(&request, &worker.error);
  if (!worker.main || !work(&worker)) {
    pthread_mutex_lock(&ledger->lock);
    ledger->error = worker.error;
    ledger->halted = true;
    pthread_mutex_unlock(&ledger->lock);
  }
  for (int i = 0; i < STEPPER_RUNS; i++) {
    recorder_free(worker.seats[i].point.main);
    recorder_free(worker.seats[i].point.second);
  }
  stepper_free(worker.main);
  stepper_free(worker.second);
}

bool survey_run(const survey *survey, graze_error *error) {
  if (survey->threads < 0 || survey->threads > MOST_THREADS)
    return BAD_INPUT(error, "the number of threads must lie between 1 and %d", MOST_THREADS);
  int threads = survey->follow ? 1 : parallel_thread_count(survey->threads, survey->count);
  bool in_lanes = !survey->follow && !survey->request.model->delay_place &&
                  survey->request.engine != GRAZE_ENGINE_CVODE;
  long share = (survey->count + threads - 1) / threads;
  ledger ledger = {.survey = survey,
                   .points_a_thread = !in_lanes              ? 1
                                      : share < STEPPER_RUNS ? (int)share
                                                             : STEPPER_RUNS,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .results = calloc(survey->count, sizeof(point_result *))};
  if (!ledger.results) return out_of_memory(error);
  parallel_run(threads, run_worker, &ledger);
  deliver(&ledger, true);
  free(ledger.results);
  pthread_mutex_destroy(&ledger.lock);
  if (ledger.error.status != GRAZE_OK) error_copy(error, &ledger.error);
  return ledger.error.status == GRAZE_OK;
}
