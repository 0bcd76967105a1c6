#include "experiments/signals/excerpt.h"

#include "base/numeric.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

enum { SINC_LOBES = 8, NOISE_SAMPLES = 20000, WIDTHS_IN_A_CYCLE = 12 };

/* The noise that smoothing aims for, as a share of the rms. */
static const double QUIET = 0.003;

/* A sixth difference removes what is smooth, and multiplies white noise by sqrt(924). Its upper
 * quartile is blind to impacts, and sees a converter's steps where the median would be zero. */
static bool estimate_noise(excerpt *excerpt) {
  double *sizes = malloc(NOISE_SAMPLES * sizeof *sizes);
  if (!sizes) return false;
  size_t used = 0;
  for (long i = 0; i + 6 < excerpt->count; i += excerpt->count / NOISE_SAMPLES + 1) {
    const double *x = excerpt->samples + i;
    sizes[used++] = fabs(x[0] + x[6] - 6 * (x[1] + x[5]) + 15 * (x[2] + x[4]) - 20 * x[3]);
  }
  excerpt->noise = used ? gsl_stats_select(sizes, 1, used, 3 * used / 4) / (1.1503 * sqrt(924)) : 0;
  free(sizes);
  return true;
}

bool excerpt_read(excerpt *excerpt, waveform *waveform, double from, double to,
                  graze_error *error) {
  double end = (double)waveform->count - 1;
  double last = smaller(waveform_index(waveform, to), end);
  double first = larger(larger(waveform_index(waveform, from), last - LONGEST_EXCERPT), 0);
  *excerpt = (struct excerpt){.rate = waveform->rate,
                              .from = waveform_time(waveform, first),
                              .to = waveform_time(waveform, last)};
  if (!(last >= first + 1))
    return BAD_INPUT(error, "'%s' has no samples from %g to %g s", waveform->name, from, to);
  double margin = SINC_LOBES + (last - first) / 16;
  long before = (long)larger(first - margin, 0);
  excerpt->count = (long)smaller(last + margin, end) - before + 1;
  excerpt->start = waveform_time(waveform, (double)before);
  excerpt->samples = malloc(excerpt->count * sizeof(double));
  if (!excerpt->samples) return out_of_memory(error);
  if (!waveform_read(waveform, before, excerpt->count, excerpt->samples, error)) return false;
  const double *x = excerpt->samples + ((long)first - before);
  long count = (long)last - (long)first + 1;
  double sum = 0, squares = 0;
  for (long i = 0; i < count; i++) sum += x[i] - x[0], squares += (x[i] - x[0]) * (x[i] - x[0]);
  sum /= (double)count;
  excerpt->mean = x[0] + sum;
  if (!estimate_noise(excerpt)) return out_of_memory(error);
  excerpt->rms =
      sqrt(larger(0, squares / (double)count - sum * sum - excerpt->noise * excerpt->noise));
  return true;
}

void excerpt_free(excerpt *excerpt) {
  free(excerpt->samples);
  excerpt->samples = NULL;
}

/* Keys (1981): it passes a parabola unchanged, so it does not flatten a peak. */
static double cubic_kernel(double x) {
  x = fabs(x);
  return x < 1 ? 1 + x * x * (1.5 * x - 2.5) : 2 + x * (x * (2.5 - 0.5 * x) - 4);
}

static double windowed_sinc(double x) {
  double window = cos(PI * x / (2 * SINC_LOBES));
  return fabs(x) < 1e-9 ? 1 : sin(PI * x) / (PI * x) * window * window;
}

double excerpt_value(const excerpt *excerpt, double time, double width) {
  double end = (double)excerpt->count - 1,
         at = larger(0, smaller((time - excerpt->start) * excerpt->rate, end));
  double reach = width < 2 ? SINC_LOBES : 2 * width, sum = 0, weights = 0;
  for (long i = (long)ceil(at - reach); (double)i <= at + reach; i++) {
    double weight =
        width < 2 ? windowed_sinc((double)i - at) : cubic_kernel(((double)i - at) / width);
    /* Beyond an end, the samples are mirrored through it. */
    long edge = i < 0 ? 0 : i >= excerpt->count ? excerpt->count - 1 : i;
    long mirrored = (long)larger(0, smaller((double)(2 * edge - i), end));
    sum += weight * (2 * excerpt->samples[edge] - excerpt->samples[mirrored]);
    weights += weight;
  }
  return sum / weights;
}

double excerpt_slope(const excerpt *excerpt, double time, double width) {
  double step = (width < 2 ? 0.1 : 0.5 * width) / excerpt->rate;
  return (excerpt_value(excerpt, time + step, width) - excerpt_value(excerpt, time - step, width)) /
         (2 * step);
}

/* The squares of the cubic kernel add up to 57/70. */
double excerpt_noise(const excerpt *excerpt, double width) {
  return excerpt->noise * (width < 2 ? 1 : sqrt(57.0 / 70 / width));
}

double excerpt_width(const excerpt *excerpt, double period) {
  double ratio = excerpt->noise / (QUIET * excerpt->rms + 1e-300);
  return smaller(ratio * ratio, period * excerpt->rate / WIDTHS_IN_A_CYCLE);
}
