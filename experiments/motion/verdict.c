/* Each cycle is reduced to a few smoothed values at fixed phases. The scatter at a lag is the rms
 * difference between cycles that far apart, less what the sensor's noise explains. */
#include "experiments/motion/verdict.h"

#include "base/numeric.h"
#include "experiments/motion/disturbances.h"
#include "experiments/signals/fourier.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_TO_REPEAT = 4, FEWEST_FOR_CHAOS = 12, FEWEST_FOR_LINES = 48 };

/* Shares of the rms. No rig repeats exactly, so motion counts as periodic within REPEATS. A steady
 * subharmonic is sought far below that, down to FAINTEST. */
static const double REPEATS = 0.06, FAINTEST = 0.001;

typedef struct cycle_grid {
  const double (*values)[PHASES];
  int count;
  double noise, power; /* variances, of a value */
  bool locked;         /* to a measured drive, so that cycles far apart should be alike too */
} cycle_grid;

static cycle_grid part_of(const cycle_grid *grid, int first, int count) {
  cycle_grid part = *grid;
  part.values += first;
  part.count = count;
  return part;
}

static double mean_of(const cycle_grid *grid) {
  double sum = 0;
  for (int k = 0; k < grid->count; k++)
    for (int m = 0; m < PHASES; m++) sum += grid->values[k][m];
  return sum / (grid->count * PHASES);
}

static double variance_of(const cycle_grid *grid) {
  double mean = mean_of(grid), squares = 0;
  for (int k = 0; k < grid->count; k++)
    for (int m = 0; m < PHASES; m++) squares += pow(grid->values[k][m] - mean, 2);
  return squares / (grid->count * PHASES);
}

/* Half the mean square difference, noise included. */
static double difference_at(const cycle_grid *grid, int lag) {
  double sum = 0;
  for (int k = lag; k < grid->count; k++)
    for (int m = 0; m < PHASES; m++) {
      double change = grid->values[k][m] - grid->values[k - lag][m];
      sum += change * change;
    }
  return sum / (2.0 * PHASES * (grid->count - lag));
}

/* The noise is known only roughly, so a little more is allowed for. */
static double scatter_at(const cycle_grid *grid, int lag) {
  return sqrt(larger(0, difference_at(grid, lag) - 1.3 * grid->noise) / grid->power);
}

/* Whether the scatter at a lag falls, or rises, from each third of the cycles to the next. */
static bool scatter_trends(const cycle_grid *grid, int lag, double ratio) {
  int third = grid->count / 3;
  if (third < 2 * lag) return false;
  double scatter[3];
  for (int i = 0; i < 3; i++) {
    cycle_grid part = part_of(grid, i * third, third);
    scatter[i] = scatter_at(&part, lag);
  }
  double low = smaller(scatter[0], scatter[2]), high = larger(scatter[0], scatter[2]);
  return low < ratio * high && scatter[1] >= 0.9 * low && scatter[1] < 0.9 * high;
}

static bool amplitude_drifts(const cycle_grid *grid, int period) {
  int part = larger_int(grid->count / 4 / period, 1) * period;
  cycle_grid early = part_of(grid, 0, part), late = part_of(grid, grid->count - part, part);
  double swelling = fabs(sqrt(variance_of(&early)) - sqrt(variance_of(&late)));
  /* A sensor's zero drifts more readily than its gain. */
  return larger(swelling, fabs(mean_of(&early) - mean_of(&late)) / 4) >
         2 * REPEATS * sqrt(grid->power) + sqrt(grid->noise);
}

static bool amplitude_trends(const cycle_grid *grid, int period) {
  enum { PARTS = 5 };
  int part = grid->count / PARTS / period * period, rises = 0;
  for (int i = 1; part && i < PARTS; i++) {
    cycle_grid before = part_of(grid, (i - 1) * part, part), after = part_of(grid, i * part, part);
    rises += variance_of(&after) > variance_of(&before);
  }
  return part && rises % (PARTS - 1) == 0 && amplitude_drifts(grid, period);
}

/* Quasiperiodic motion nearly repeats too, but misses by twice as much at twice the lag. */
static bool keeps_repeating(const cycle_grid *grid, int period, double scatter) {
  if (period > (grid->locked ? 1 : 4) && scatter_at(grid, 2 * period) > 1.6 * scatter + 0.01)
    return false;
  int repeats = grid->count / 2 / period; /* some long period always fits two tones nearly */
  if (grid->locked && period > 8 && repeats >= 3 &&
      scatter_at(grid, repeats * period) > larger(0.8 * repeats * scatter, REPEATS / 3))
    return false;
  for (int lag = 2 * period; grid->locked && 2 * lag <= grid->count;
       lag += period * (1 + lag / period / 4))
    if (scatter_at(grid, lag) > 3 * REPEATS) return false;
  return true;
}

static int rough_period(const cycle_grid *grid) {
  double least = INFINITY;
  for (int period = 1; period <= LONGEST_PERIOD && 3 * period <= grid->count; period++) {
    double scatter = scatter_at(grid, period);
    if (scatter < REPEATS && scatter < 0.5 * least && keeps_repeating(grid, period, scatter))
      return period;
    least = smaller(least, scatter);
  }
  return 0;
}

typedef double pattern[LONGEST_PERIOD][PHASES];

/* The part of the mean cycle that repeats after `longer`, but not after `period`. */
static void subharmonic_of(const cycle_grid *grid, int period, int longer, pattern found) {
  int rounds = grid->count / longer, factor = longer / period;
  memset(found, 0, longer * sizeof *found);
  for (int k = 0; k < rounds * longer; k++)
    for (int m = 0; m < PHASES; m++) found[k % longer][m] += grid->values[k][m] / rounds;
  for (int k = 0; k < period; k++)
    for (int m = 0; m < PHASES; m++) {
      double mean = 0;
      for (int j = k; j < longer; j += period) mean += found[j][m] / factor;
      for (int j = k; j < longer; j += period) found[j][m] -= mean;
    }
}

static double mean_product(pattern a, pattern b, int cycles) {
  double sum = 0;
  for (int k = 0; k < cycles; k++)
    for (int m = 0; m < PHASES; m++) sum += a[k][m] * b[k][m];
  return sum / (cycles * PHASES);
}

/* Before a doubling, a subharmonic rings for a long time, and noise keeps it going. So it counts
 * only if it is larger than a random walk of the scatter would make it, keeps its sign and is not
 * dying away. */
static bool has_subharmonic(const cycle_grid *grid, int period, int longer) {
  int third = grid->count / longer / 3 * longer;
  if (longer > LONGEST_PERIOD || third < 2 * longer) return false;
  pattern whole, part;
  cycle_grid used = part_of(grid, grid->count - 3 * third, 3 * third);
  subharmonic_of(&used, period, longer, whole);
  double power = mean_product(whole, whole, longer), rest = difference_at(&used, longer);
  double by_chance = rest * (longer - period) / used.count, sizes[3];
  double near = rest - 1.3 * grid->noise, far = difference_at(&used, third) - 1.3 * grid->noise;
  bool adds_up = far > 2 * near || third < 4 * longer; /* hum and coloured noise do not */
  double wandering = adds_up ? larger(4 * near * used.count / longer, 3 * far) : larger(near, far);
  if (power < 5 * by_chance || power < FAINTEST * FAINTEST * grid->power || power < wandering)
    return false;
  for (int i = 0; i < 3; i++) {
    cycle_grid piece = part_of(&used, i * third, third);
    subharmonic_of(&piece, period, longer, part);
    sizes[i] = mean_product(part, whole, longer) / power;
  }
  double doubt = sqrt(2 * rest / (PHASES * third) / power), fall = sizes[0] - sizes[2];
  bool levels_off =
      sizes[2] > sizes[0] / 2 && sizes[1] - sizes[2] < (sizes[0] - sizes[1]) / 2 - 2 * doubt;
  return smaller(sizes[0], sizes[1]) > 0 && sizes[2] > 0.7 &&
         (fall < larger(3 * doubt, 0.03) || levels_off);
}

static int refine_period(const cycle_grid *grid, int period) {
  for (int factor = 2; factor <= 5; factor++)
    if (has_subharmonic(grid, period, factor * period)) return refine_period(grid, factor * period);
  return period;
}

/* The shortest period that differs from this one only by a subharmonic that does not count. */
static int plainest_period(const cycle_grid *grid, int period) {
  for (int divisor = 1; divisor < period && 6 * period <= grid->count; divisor++)
    if (period % divisor == 0 && scatter_at(grid, divisor) < 2 * REPEATS &&
        !has_subharmonic(grid, divisor, period))
      return divisor;
  return period;
}

static bool is_passing(const cycle_grid *grid, int period) {
  for (int divisor = 1; divisor < period; divisor++)
    if (period % divisor == 0 && scatter_trends(grid, divisor, 0.6)) return true;
  return amplitude_drifts(grid, period);
}

/* The lag up to `longest` with the least scatter; a longer one must be clearly better. */
static int best_lag(const cycle_grid *grid, int longest) {
  int best = 1;
  for (int lag = 2; lag <= longest; lag++)
    if (scatter_at(grid, lag) < 0.7 * scatter_at(grid, best)) best = lag;
  return best;
}

/* What is left when the mean cycle of this period is taken away has a spectrum over the cycles.
 * Returns the share of it, beyond the noise, that a few lines hold. */
static double share_in_lines(const cycle_grid *grid, int period, fourier *transform) {
  double power[MOST_CYCLES_JUDGED / 2 + 1] = {0}, column[MOST_CYCLES_JUDGED], total = 0,
                                        in_lines = 0;
  int count = grid->count, lines = count / 2;
  for (int m = 0; m < PHASES; m++) {
    for (int first = 0; first < period; first++) {
      double sum = 0, rounds = 0;
      for (int k = first; k < count; k += period) sum += grid->values[k][m], rounds++;
      for (int k = first; k < count; k += period)
        column[k] = (grid->values[k][m] - sum / rounds) * (1 - cos(2 * PI * (k + 0.5) / count));
    }
    fourier_forward(transform, column);
    for (int i = 0; i <= lines; i++)
      power[i] += pow(cabs(fourier_line(column, count, i)), 2) - 1.5 * count * grid->noise;
  }
  for (int i = 0; i <= lines; i++) total += power[i];
  for (int round = 0; round <= count / 40; round++) {
    int top = 0;
    for (int i = 0; i <= lines; i++)
      if (power[i] > power[top]) top = i;
    for (int i = larger_int(top - 2, 0); i <= smaller_int(top + 2, lines); i++)
      in_lines += power[i], power[i] = 0;
  }
  return in_lines / total;
}

/* Quasiperiodic motion comes back close to itself however long the lag. Chaos forgets. */
static bool recurs(const cycle_grid *grid, int period) {
  double least = INFINITY, sum = 0, lags = 0;
  for (int lag = period * (grid->count / 4 / period + 1); 3 * lag <= 2 * grid->count;
       lag += period) {
    double scatter = scatter_at(grid, lag);
    least = smaller(least, scatter), sum += scatter, lags++;
  }
  return least * lags < 0.22 * sum;
}

static bool judge_aperiodic(const cycle_grid *grid, verdict *verdict, graze_error *error) {
  int lag = best_lag(grid, smaller_int(grid->count / 8, 16));
  verdict->scatter = scatter_at(grid, lag);
  if (grid->count < FEWEST_FOR_CHAOS) return verdict->note = "too few cycles to tell", true;
  if (scatter_trends(grid, lag, 0.45) ||
      (verdict->scatter < 5 * REPEATS && amplitude_trends(grid, lag)))
    return true;
  fourier *transform = fourier_create(grid->count, error);
  if (!transform) return false;
  bool quasiperiodic = recurs(grid, lag) || (grid->count >= FEWEST_FOR_LINES &&
                                             share_in_lines(grid, 1, transform) > 0.985 &&
                                             share_in_lines(grid, lag, transform) > 0.97);
  fourier_free(transform);
  verdict->motion = quasiperiodic ? MOTION_QUASIPERIODIC : MOTION_CHAOTIC;
  verdict->note =
      verdict->scatter < 2 * REPEATS   ? "or periodic, and disturbed: the scatter is small"
      : grid->count < FEWEST_FOR_LINES ? "from few cycles; a longer record would be surer"
                                       : "";
  return true;
}

static bool judge(cycle_grid *grid, verdict *verdict, graze_error *error) {
  *verdict = (struct verdict){MOTION_UNSETTLED, 0, NAN, .note = "still changing"};
  if (grid->count < FEWEST_TO_REPEAT) return verdict->note = "too few cycles to tell", true;
  grid->power = variance_of(grid) - grid->noise;
  if (!(grid->power > grid->noise)) {
    *verdict =
        (struct verdict){MOTION_EQUILIBRIUM, 0, NAN, .note = "nothing stands out from the noise"};
    return true;
  }
  int period = rough_period(grid);
  if (!period) return judge_aperiodic(grid, verdict, error);
  if (is_passing(grid, period)) return true;
  period = refine_period(grid, plainest_period(grid, period));
  *verdict = (struct verdict){MOTION_PERIODIC, period, scatter_at(grid, period), .note = ""};
  if (verdict->scatter > REPEATS / 2)
    verdict->note = "or narrow bands of chaos: the scatter is large";
  else if (period > 1 && grid->count < FEWEST_FOR_CHAOS)
    verdict->note = "from few cycles; a longer record would be surer";
  return true;
}

/* `like` gives the noise, and whether the cycles are locked to a drive. */
static bool judge_samples(const phase_samples *samples, cycle_grid like, verdict *verdict,
                          graze_error *error) {
  like.values = (const double(*)[PHASES])samples->values;
  like.count = samples->count;
  return judge(&like, verdict, error);
}

/* Hum looks like a second frequency or, where it shares a period with the drive, a subharmonic. It
 * can also hide one. A true subharmonic has other lines too, unless the mains fall on its lowest.
 */
static bool look_beneath_hum(phase_samples *samples, cycle_grid like, verdict *verdict,
                             graze_error *error) {
  double hum;
  struct verdict clean;
  if (!remove_hum(samples, &hum, error)) return false;
  if (hum == 0) return true;
  if (!judge_samples(samples, like, &clean, error)) return false;
  bool tighter = verdict->scatter > REPEATS / 2 && clean.scatter < verdict->scatter / 2;
  if (clean.motion > MOTION_PERIODIC ||
      (clean.period && clean.period == verdict->period && !tighter))
    return true;
  double period =
      phase_samples_time(samples, verdict->period, 0) - phase_samples_time(samples, 0, 0);
  if (clean.period < verdict->period && fabs(hum * period - 1) < 0.05) {
    verdict->note = "or mains hum: the subharmonic lies at its frequency";
    return true;
  }
  *verdict = clean;
  verdict->note = "beneath a line that is taken for mains hum";
  return true;
}

/* Chaos changes the shape of each cycle. A sensor's wandering zero, which integration magnifies,
 * only shifts it. */
static bool look_beneath_wander(phase_samples *samples, cycle_grid like, verdict *verdict,
                                graze_error *error) {
  bool drifts = verdict->motion == MOTION_QUASIPERIODIC && drifts_steadily(samples);
  if (verdict->motion != MOTION_CHAOTIC && !drifts) return true;
  struct verdict steady;
  remove_wander(samples);
  if (!judge_samples(samples, like, &steady, error)) return false;
  if (steady.motion == MOTION_PERIODIC && 6 * steady.period <= samples->count &&
      (drifts || steady.scatter < verdict->scatter / 4)) {
    *verdict = steady;
    verdict->note = "beneath a slow wander that is taken for the sensor's; see --highpass";
  }
  return true;
}

/* A long transient may have ended by the second half. */
static bool look_at_second_half(cycle_grid grid, verdict *verdict, int *first, graze_error *error) {
  cycle_grid half = part_of(&grid, grid.count - grid.count / 2, grid.count / 2);
  struct verdict later;
  if (verdict->motion <= MOTION_PERIODIC || half.count < 2 * FEWEST_FOR_CHAOS) return true;
  if (!judge(&half, &later, error)) return false;
  if (later.motion > MOTION_PERIODIC || 6 * later.period > half.count) return true;
  *verdict = later;
  *first = grid.count - half.count;
  if (later.motion == MOTION_PERIODIC) verdict->note = "only in the second half";
  return true;
}

/* The disturbances are taken from a copy of the values, which lies after them. */
static bool look_beneath_disturbances(phase_samples samples, cycle_grid grid, verdict *verdict,
                                      graze_error *error) {
  if (samples.count < FEWEST_FOR_CHAOS || verdict->motion == MOTION_EQUILIBRIUM ||
      (verdict->period == 1 && verdict->scatter < FAINTEST))
    return true;
  samples.values = memcpy(samples.values + samples.count, samples.values,
                          samples.count * sizeof *samples.values);
  return look_beneath_hum(&samples, grid, verdict, error) &&
         look_beneath_wander(&samples, grid, verdict, error);
}

bool verdict_reach(const excerpt *excerpt, const drive *cycles, verdict *verdict,
                   graze_error *error) {
  double last = drive_phase_at(cycles, excerpt->to);
  int count = (int)smaller(last - drive_phase_at(cycles, excerpt->from) + 1e-6, MOST_CYCLES_JUDGED);
  phase_samples samples = {calloc(2 * count + 1, sizeof *samples.values), count, cycles,
                           last - count};
  if (!samples.values) return out_of_memory(error);
  double width = (excerpt->to - drive_time_at(cycles, samples.first)) * excerpt->rate /
                 (PHASES * larger(count, 1));
  for (int k = 0; k < count; k++)
    for (int m = 0; m < PHASES; m++)
      samples.values[k][m] =
          excerpt_value(excerpt, phase_samples_time(&samples, k, m), width) - excerpt->mean;
  cycle_grid grid = {(const double(*)[PHASES])samples.values, count,
                     pow(excerpt_noise(excerpt, width), 2), .locked = !cycles->assumed};
  int first = 0;
  bool judged = judge(&grid, verdict, error) &&
                look_beneath_disturbances(samples, grid, verdict, error) &&
                look_at_second_half(grid, verdict, &first, error);
  verdict->from = drive_time_at(cycles, samples.first + first);
  free(samples.values);
  return judged;
}
