#include "bifurcation/point.h"

#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum { SHORTEST_TEST = 2048, LONGEST_TEST = 16384, LEVEL_DOUBLINGS = 3 };

/* Logarithms of the tangent's growth. On a torus it grows at most in proportion to the time, so its
 * record rises by no more than log 2 as the time doubles. */
static const double DECISIVE_GROWTH = 25, CHAOTIC_GROWTH = 12, LEVEL_GROWTH = 0.9;

void point_result_free(point_result *result) {
  if (!result) return;
  free(result->note);
  free(result->rows);
  free(result->samples);
  free(result);
}

void point_start(point *point, const recording_plan *plan, const run_origin *origin) {
  point->stage = POINT_RECORDING;
  recorder_start(point->main, plan, point->free_values, origin);
}

bool point_needs_test(const point *point) {
  const recorder *main = point->main;
  return point->stage == POINT_RECORDING && main->run->status == RUN_ENDED &&
         !recorder_fell_quiet(main) && recorder_repetition(main).motion == MOTION_UNSETTLED;
}

static double tangent_length(const point *point, const double *tangent) {
  const run *main = point->main->run;
  double sum = 1e-300;
  for (int i = 0; i < main->dynamics->state_count; i++)
    if (main->scale[i] > 0) sum += pow(tangent[i] / main->scale[i], 2);
  return sqrt(sum);
}

static bool follow_growth(void *context, const double *state) {
  point *point = context;
  const double *tangent = state + point->main->samples.size;
  point->growth = log(tangent_length(point, tangent) / point->first_length);
  point->record = larger(point->record, point->growth);
  int cycle = point->second->cycle;
  if ((cycle & (cycle - 1)) == 0) {
    bool level = fabs(point->record - point->earlier_record) < LEVEL_GROWTH;
    point->level_doublings = level ? point->level_doublings + 1 : 0;
    point->level = cycle >= SHORTEST_TEST && point->level_doublings >= LEVEL_DOUBLINGS;
    point->earlier_record = point->record;
    point->record = -INFINITY;
  }
  return fabs(point->growth) < DECISIVE_GROWTH && !point->level;
}

void point_start_test(point *point) {
  const run *main = point->main->run;
  double tangent[MOST_STATES];
  for (int i = 0; i < main->dynamics->state_count; i++) tangent[i] = main->scale[i] * sin(i + 1);
  point->stage = POINT_TESTING;
  point->growth = point->record = 0;
  point->level = false;
  point->level_doublings = 0;
  point->first_length = tangent_length(point, tangent);
  point->second->on_cycle = follow_growth;
  point->second->context = point;
  run_origin origin = {main->time, main->state, main->scale, main->sides, tangent, .resumed = true};
  recorder_start(point->second, &(recording_plan){.cycles = LONGEST_TEST}, point->free_values,
                 &origin);
}

/* Motion that neither repeats nor parts from its neighbours lies on a torus, if it is the same
 * thousands of cycles later. */
static motion judge_test(const point *point) {
  const recorder *main = point->main, *second = point->second;
  if (second->run->status == RUN_FAILED) return MOTION_DIVERGED;
  double enlargement = 1;
  for (int i = 0; i < main->samples.size; i++)
    if (main->run->scale[i] > 0)
      enlargement = larger(enlargement, second->run->scale[i] / main->run->scale[i]);
  if (point->growth > 0 && enlargement > larger(1e3, exp(point->growth / 2)))
    return MOTION_DIVERGED;
  if (point->growth > CHAOTIC_GROWTH && !point->level) return MOTION_CHAOTIC;
  /* Forcing at two unrelated frequencies draws all motions onto one torus. */
  if (!main->run->repeats && !main->run->dynamics->explicit_time &&
      point->growth / second->cycle * main->first_kept < -CHAOTIC_GROWTH)
    return MOTION_QUASIPERIODIC;
  if (!point->level || enlargement > 1.5 ||
      samples_repetition(&second->samples).motion != MOTION_UNSETTLED)
    return MOTION_UNSETTLED;
  /* An orbit that is too long, or too near a doubling, to be seen repeating comes very close. */
  const samples *late = &second->samples;
  if (samples_spread(late, samples_nearest_lag(late, SAMPLES_KEPT), late->scale) <
      2e-4 * samples_spread(late, 1, late->scale))
    return MOTION_UNSETTLED;
  int lag = samples_nearest_lag(&main->samples, 16);
  double change = samples_spread(&second->samples, lag, main->run->scale) /
                  samples_spread(&main->samples, lag, main->run->scale);
  return fabs(log(change)) < 0.15 ? MOTION_QUASIPERIODIC : MOTION_UNSETTLED;
}

static bool set_note(point_result *result, const char *text) {
  result->note = strdup(text);
  return result->note != NULL;
}

/* Where only the end of the motion matters, a test run that has settled speaks for the point. */
static const recorder *deciding_run(const point *point) {
  bool settled_later = point->stage == POINT_TESTING && point->main->plan.keep_samples &&
                       point->second->run->status == RUN_ENDED &&
                       recorder_repetition(point->second).motion != MOTION_UNSETTLED;
  return settled_later ? point->second : point->main;
}

static bool summarise(const point *point, point_result *result) {
  const recorder *main = deciding_run(point);
  repetition found = recorder_repetition(main);
  bool tested = point->stage == POINT_TESTING && main == point->main;
  result->motion = tested ? judge_test(point) : found.motion;
  result->nearest = main->nearest;
  if (found.motion == MOTION_PERIODIC) {
    tally sum = recorder_tally(main, found.period);
    result->period = main->run->period > 0 ? found.period : sum.time;
    result->impacts = sum.impacts;
    result->peaks = sum.peaks;
  } else if (found.motion == MOTION_UNSETTLED && !recorder_fell_quiet(main)) {
    result->impacts = main->kept.impacts / main->plan.keep;
    result->peaks = main->kept.peaks / main->plan.keep;
    if (main->run->dynamics->delay_count && main->plan.count_peaks)
      return set_note(
          result, "it does not repeat; with a delay, chaos cannot be told from other such motion");
  } else if (found.motion == MOTION_UNSETTLED) {
    if (run_time_left(main->run) <= 0 && main->quiet_pieces < 1000)
      result->motion = MOTION_DIVERGED;
    return set_note(result, "the watched quantity has no more maxima, but the motion goes on");
  }
  if (result->motion != MOTION_DIVERGED) return true;
  const run *second = point->second->run;
  return set_note(result, second->status == RUN_FAILED ? second->error.message
                                                       : "the motion grows without bound");
}

/* The crossings of the kept cycles. After an early stop they are copies from the one period that
 * was recorded. Only counts them if `rows` is NULL. */
static size_t copy_crossings(const recorder *main, double *rows) {
  size_t width = crossing_width(main->run->dynamics->model), count = 0;
  int first = main->plan.cycles - main->plan.keep, span = main->last_end - main->first_kept;
  for (long shift = (long)((first - main->first_kept) / span) * span;
       main->first_kept + shift < main->plan.cycles; shift += span)
    for (size_t i = 0; i < main->crossing_count; i++) {
      const double *crossing = main->crossings + i * width;
      long cycle = (long)crossing[0] + shift;
      if (cycle < first || cycle >= main->plan.cycles) continue;
      if (rows) memcpy(rows + count * (width - 1), crossing + 1, (width - 1) * sizeof *rows);
      count++;
    }
  return count;
}

static bool collect_rows(point *point, point_result *result) {
  recorder *main = point->main;
  size_t width = crossing_width(main->run->dynamics->model) - 1;
  /* At rest there are no peaks to speak of, and the resting state stands for them. */
  bool resting = result->motion == MOTION_EQUILIBRIUM && main->plan.section == SECTION_PEAK;
  result->row_count = resting ? 1 : copy_crossings(main, NULL);
  if (!result->row_count) return true;
  result->rows = malloc(result->row_count * width * sizeof *result->rows);
  if (!result->rows) return false;
  if (resting) {
    run_evaluate(main->run, &main->run->mode->columns, main->columns);
    memcpy(result->rows, main->columns, width * sizeof *result->rows);
  } else {
    copy_crossings(main, result->rows);
  }
  return true;
}

static bool collect_samples(const point *point, point_result *result) {
  const recorder *source = deciding_run(point);
  if (!point->main->plan.keep_samples || result->motion == MOTION_DIVERGED) return true;
  size_t n = source->samples.size;
  bool resting = result->motion == MOTION_EQUILIBRIUM;
  result->sample_count = resting                             ? 1
                         : result->motion == MOTION_PERIODIC ? recorder_repetition(source).period
                                                             : samples_available(&source->samples);
  result->samples = malloc((1 + result->sample_count) * n * sizeof(double));
  if (!result->samples) return false;
  memcpy(result->samples, source->run->scale, n * sizeof(double));
  for (int age = 0; age < result->sample_count; age++)
    memcpy(result->samples + (1 + age) * n,
           resting ? source->run->state : samples_state(&source->samples, age), n * sizeof(double));
  return true;
}

point_result *point_finish(point *point) {
  const run *main = point->main->run;
  point_result *result = calloc(1, sizeof *result);
  if (!result) return NULL;
  bool complete;
  if (main->status == RUN_FAILED) {
    result->motion = MOTION_DIVERGED;
    result->status = main->error.status;
    result->nearest = NO_GRAZING;
    complete = set_note(result, main->error.message);
  } else {
    complete =
        summarise(point, result) && collect_rows(point, result) && collect_samples(point, result);
  }
  point->stage = POINT_IDLE;
  if (complete) return result;
  point_result_free(result);
  return NULL;
}
