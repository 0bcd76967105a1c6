/* The fit is made on the Fourier transform, where coloured noise is easy to weigh. Over N samples,
 * c p^n transforms to exactly c (1 - p^N) x / (x - p), so nothing is lost to leakage. */
#include "experiments/modal/damped_sines.h"

#include "base/numeric.h"
#include "experiments/signals/fourier.h"

#include <gsl/gsl_fit.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>
#include <string.h>

enum { SHORTEST_PART = 24, ENVELOPE_POINTS = 400 };

#define HEAVIEST_DAMPING 0.5
#define FAINTEST_MODE 0.005 /* of the strongest, in amplitude */

/* Each sine is 2 Re(amplitude exp(s n)). */
typedef struct sine_set {
  pole_model model;
  double complex amplitudes[MOST_POLES];
  double noise; /* the variance, if it were white */
  long count;   /* of samples */
} sine_set;

typedef bool pole_choice[MOST_POLES];

static bool transform(const double *samples, long count, pole_fit *fit, double *scale,
                      graze_error *error) {
  double *packed = malloc(count * sizeof *packed);
  fit->lines = malloc(count / 2 * sizeof *fit->lines);
  fourier *fourier = packed && fit->lines ? fourier_create(count, error) : NULL;
  if (!fourier) return free(packed), out_of_memory(error);
  for (long i = 0; i < count; i++) packed[i] = samples[i] - samples[count - 1];
  fourier_forward(fourier, packed);
  fourier_free(fourier);
  *scale = 1e-300;
  for (long i = 1; i < count; i++) *scale = larger(*scale, fabs(packed[i]));
  for (long k = 1; 2 * k < count; k++) {
    double omega = 2 * PI * (double)k / (double)count;
    fit->lines[fit->line_count++] = (pole_line){
        .omega = omega, .value = fourier_line(packed, count, k) * cexp(-I * omega) / *scale};
  }
  free(packed);
  return true;
}

static double white_variance(const pole_fit *fit) {
  double powers[ENVELOPE_POINTS];
  size_t count = 0;
  for (long i = 0; i < fit->line_count; i += fit->line_count / ENVELOPE_POINTS + 1)
    powers[count++] = squared_size(fit->lines[i].residual);
  return gsl_stats_median(powers, 1, count) / log(2) / (2 * (double)fit->line_count);
}

/* An offset is in the line at 0 Hz alone, and the background term is a steady drift. */
static bool find_sines(const double *samples, long count, int most, double least_gain,
                       sine_set *set, graze_error *error) {
  pole_fit fit = {.sampled = true, .background_count = 1, .background_powers = {-1}};
  double scale;
  count = fourier_length_below(count);
  if (!transform(samples, count, &fit, &scale, error)) return free(fit.lines), false;
  poles_start(&fit);
  poles_search(&fit, most, least_gain);
  poles_finish(&fit);
  *set = (sine_set){fit.model, .noise = white_variance(&fit) * scale * scale, .count = count};
  for (int k = 0; k < fit.model.count; k++) {
    const pole *each = &fit.model.poles[k];
    set->amplitudes[k] = scale * each->residue / (1 - cexp(each->s * (double)count));
  }
  free(fit.lines);
  return !fit.failed || out_of_memory(error);
}

static void add_sine(const sine_set *set, int index, double factor, double *samples) {
  double complex value = 2 * factor * set->amplitudes[index], step = cexp(set->model.poles[index].s);
  double faint = 1e-30 * squared_size(value);
  for (long i = 0; i < set->count && squared_size(value) > faint; i++, value *= step)
    samples[i] += creal(value);
}

static double decay_rate(const sine_set *set, int index) {
  return -creal(set->model.poles[index].s);
}

static double energy_of(const sine_set *set, int index) {
  double rate = 2 * decay_rate(set, index);
  double energy = squared_size(set->amplitudes[index]) * -expm1(-rate * (double)set->count) / rate;
  return isfinite(energy) ? energy : 0;
}

static bool oscillates(const sine_set *set, int index) {
  double complex s = set->model.poles[index].s;
  return fabs(creal(s)) < HEAVIEST_DAMPING * cabs(s) && cimag(s) * (double)set->count > 3 * PI;
}

static bool decays(const sine_set *set, int index) {
  resonance found = pole_resonance(&set->model.poles[index]);
  double rate = decay_rate(set, index);
  return oscillates(set, index) && rate * (double)set->count > 0.1 && rate < 0.7 &&
         found.damping > 4 * found.damping_error;
}

/* Gathers the poles whose peaks run together with that of `seed`, and returns how many. */
static int gather_cluster(const sine_set *set, int seed, const pole_choice taken,
                          pole_choice cluster) {
  int count = 1;
  cluster[seed] = true;
  for (int k = 0; k < set->model.count; k++) {
    double complex one = set->model.poles[seed].s, other = set->model.poles[k].s;
    double reach = fabs(creal(one)) + fabs(creal(other)) + 2 / (double)set->count;
    if (!taken[k] && !cluster[k] && fabs(cimag(one - other)) < smaller(1.2 * reach, 0.3 * cimag(one)))
      count += gather_cluster(set, k, taken, cluster);
  }
  return count;
}

/* Two modes beat, so that their envelope rises again. That of one nonlinear mode only falls. */
static bool beats(const sine_set *set, const pole_choice cluster) {
  double highest = 0, lowest = INFINITY;
  for (int i = 0; i < ENVELOPE_POINTS; i++) {
    double time = (double)set->count * i / ENVELOPE_POINTS;
    double complex sum = 0;
    for (int k = 0; k < set->model.count; k++)
      if (cluster[k]) sum += set->amplitudes[k] * cexp(set->model.poles[k].s * time);
    highest = larger(highest, cabs(sum));
    lowest = smaller(lowest, cabs(sum));
    if (cabs(sum) > lowest + 0.05 * highest) return true;
  }
  return false;
}

static damped_sine sine_of(const sine_set *set, int index) {
  return (damped_sine){pole_resonance(&set->model.poles[index]), 2 * cabs(set->amplitudes[index])};
}

typedef struct sorting {
  const double *samples;
  sine_set all;
  pole_choice taken;
  double *alone; /* the samples without all but one cluster */
  double *fitted;
  damped_sines *sines;
} sorting;

static void isolate(sorting *sorting, const pole_choice cluster) {
  memcpy(sorting->alone, sorting->samples, sorting->all.count * sizeof(double));
  for (int k = 0; k < sorting->all.model.count; k++)
    if (!cluster[k]) add_sine(&sorting->all, k, -1, sorting->alone);
}

static bool differ(double one, double other, double errors, double least) {
  return fabs(one - other) > larger(4 * errors, least);
}

/* Fits the first mode again over the first and the second part of its decay. */
static bool compare_parts(sorting *sorting, graze_error *error) {
  damped_sines *sines = sorting->sines;
  resonance whole = sines->items[0].resonance;
  long span = (long)smaller(2.2 / (whole.omega * whole.damping), (double)sorting->all.count);
  long split = (long)larger(0.4 * (double)span, 3 * PI / whole.omega);
  if (split < SHORTEST_PART || span < 2 * split) return true;
  sine_set early, late;
  if (!find_sines(sorting->alone, split, 1, CLEAR_GAIN, &early, error) ||
      !find_sines(sorting->alone + split, span - split, 1, CLEAR_GAIN, &late, error))
    return false;
  if (!early.model.count || !late.model.count) return true;
  resonance one = (sines->early = sine_of(&early, 0)).resonance;
  resonance other = (sines->late = sine_of(&late, 0)).resonance;
  sines->varies = differ(one.damping, other.damping, hypot(one.damping_error, other.damping_error),
                         0.1 * whole.damping) ||
                  differ(one.omega, other.omega, hypot(one.omega_error, other.omega_error),
                         whole.omega * smaller(0.005, 0.25 * whole.damping));
  return true;
}

/* The harmonics of a nonlinear mode are not modes. The nth decays about n times as fast. */
static bool is_harmonic(const damped_sines *sines, damped_sine sine) {
  resonance first = sines->items[0].resonance, own = sine.resonance;
  double order = round(own.omega / first.omega);
  double spread = sines->varies ? fabs(sines->early.resonance.omega - sines->late.resonance.omega) : 0;
  return sines->varies && order >= 2 && sine.amplitude < 0.3 * sines->items[0].amplitude &&
         fabs(own.omega / order - first.omega) < 2 * (first.damping * first.omega + spread);
}

static bool sort_cluster(sorting *sorting, int seed, bool may_merge, graze_error *error) {
  const sine_set *all = &sorting->all;
  damped_sines *sines = sorting->sines;
  pole_choice cluster = {0};
  bool merged = may_merge && oscillates(all, seed) &&
                gather_cluster(all, seed, sorting->taken, cluster) > 1 && !beats(all, cluster);
  if (!merged) memset(cluster, 0, sizeof cluster);
  cluster[seed] = true;
  for (int k = 0; k < all->model.count; k++) sorting->taken[k] |= cluster[k];
  if (merged || !sines->count) isolate(sorting, cluster);
  sine_set single;
  if (merged && !find_sines(sorting->alone, all->count, 1, CLEAR_GAIN, &single, error)) return false;
  if (merged ? !single.model.count || !decays(&single, 0) : !decays(all, seed)) {
    if (merged || sines->steady > 0 || !oscillates(all, seed) ||
        fabs(decay_rate(all, seed)) * (double)all->count > 0.5)
      return true;
    sines->steady = cimag(all->model.poles[seed].s);
    add_sine(all, seed, 1, sorting->fitted);
    return true;
  }
  for (int k = 0; k < all->model.count; k++)
    if (cluster[k]) add_sine(all, k, 1, sorting->fitted);
  damped_sine sine = merged ? sine_of(&single, 0) : sine_of(all, seed);
  if (sines->count &&
      (sine.amplitude < FAINTEST_MODE * sines->items[0].amplitude || is_harmonic(sines, sine)))
    return true;
  sines->items[sines->count++] = sine;
  return sines->count > 1 || compare_parts(sorting, error);
}

static bool sort_poles(sorting *sorting, bool may_merge, graze_error *error) {
  const sine_set *all = &sorting->all;
  *sorting->sines = (damped_sines){0};
  memset(sorting->taken, 0, sizeof sorting->taken);
  memset(sorting->fitted, 0, all->count * sizeof(double));
  for (;;) {
    int seed = -1;
    for (int k = 0; k < all->model.count; k++)
      if (!sorting->taken[k] && (seed < 0 || energy_of(all, k) > energy_of(all, seed))) seed = k;
    if (seed < 0) return true;
    if (!sort_cluster(sorting, seed, may_merge, error)) return false;
  }
}

/* The centre is a straight line through what the modes leave, and any slow creep that was fitted. */
static void find_centre(sorting *sorting, double *centre) {
  const sine_set *all = &sorting->all;
  long count = all->count;
  double *left = sorting->alone, offset, drift, unused[3], squares;
  for (long i = 0; i < count; i++) centre[i] = (double)i, left[i] = 0;
  for (int k = 0; k < all->model.count; k++)
    if (cabs(all->model.poles[k].s) < 0.3 * sorting->sines->items[0].resonance.omega &&
        !decays(all, k) && cimag(all->model.poles[k].s) != sorting->sines->steady)
      add_sine(all, k, 1, left);
  double energy = gsl_stats_tss_m(sorting->fitted, 1, count, 0);
  for (long i = 0; i < count; i++) left[i] = sorting->samples[i] - sorting->fitted[i] - left[i];
  gsl_fit_linear(centre, 1, left, 1, count, &offset, &drift, unused, unused + 1, unused + 2,
                 &squares);
  sorting->sines->unexplained = larger(squares - 1.2 * (double)count * all->noise, 0) / energy;
  for (long i = 0; i < count; i++) {
    double creep = sorting->samples[i] - sorting->fitted[i] - left[i];
    centre[i] = offset + drift * (double)i + creep;
    sorting->fitted[i] += centre[i];
  }
}

bool damped_sines_fit(const double *samples, long count, int wanted, damped_sines *sines,
                      double *fitted, double *centre, graze_error *error) {
  sorting sorting = {samples, .alone = malloc(count * sizeof(double)), .sines = sines};
  sorting.fitted = fitted;
  if (!sorting.alone) return out_of_memory(error);
  bool ok = find_sines(samples, count, MOST_SINES, CLEAR_GAIN, &sorting.all, error) &&
            sort_poles(&sorting, true, error);
  if (ok && sines->count < wanted)
    ok = find_sines(samples, count, MOST_SINES, FAINT_GAIN, &sorting.all, error) &&
         sort_poles(&sorting, false, error);
  if (ok) find_centre(&sorting, centre);
  free(sorting.alone);
  return ok;
}
