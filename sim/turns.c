/* A turn counts once a rate has gone from clearly one sign to clearly the other. */
#include "sim/instant.h"
#include "sim/piece.h"

static void negate(polynomial *values) {
  for (int k = 0; k <= values->degree; k++) values->coefficient[k] = -values->coefficient[k];
}

static void differentiate(const polynomial *values, polynomial *rate) {
  rate->degree = values->degree;
  for (int k = 0; k < values->degree; k++)
    rate->coefficient[k] = (k + 1) * values->coefficient[k + 1];
  rate->coefficient[values->degree] = 0;
}

/* Lists where `rate` falls through zero. `positive` carries its sign from piece to piece. */
static int find_falls(polynomial *rate, double reach, double band, bool *positive, double *places) {
  int count = 0;
  fall found = {0};
  if (!*positive) negate(rate);
  for (int turn = 0; turn < HIGHEST_DEGREE; turn++) {
    if (!polynomial_first_fall(rate, found.at_floor, reach, -band, &found)) break;
    if (*positive) places[count++] = found.at_zero;
    *positive = !*positive;
    negate(rate);
  }
  return count;
}

void piece_report_peaks(run *run, const piece *piece) {
  int signal = run->mode->guard_count;
  double lowest = piece->lowest[signal * piece->stride];
  double highest = piece->highest[signal * piece->stride];
  /* The motion may have grown since the threshold was set. */
  double band = run->thresholds[signal].band + run->dynamics->uncertainty * (highest - lowest);
  if ((run->rising ? lowest : -highest) >= -band) return;
  polynomial rate;
  double places[HIGHEST_DEGREE];
  piece_read_signal(run, piece, signal, &rate);
  int count = find_falls(&rate, piece->reach, band, &run->rising, places);
  for (int i = 0; i < count && run->watching; i++) {
    snapshot peak = run_within(run, piece, places[i], run->instant->sample);
    run->observer.on_peak(run->observer.context, run, &peak);
  }
}

void piece_report_passes(run *run, const piece *piece) {
  for (int g = 0; g < run->mode->guard_count; g++) {
    threshold *limit = &run->thresholds[g];
    if (run->mode->guards[g].target == SIDE_FORBIDDEN) continue;
    polynomial values, descent, bend;
    double places[HIGHEST_DEGREE];
    piece_read_signal(run, piece, g, &values);
    differentiate(&values, &descent);
    differentiate(&descent, &bend);
    negate(&descent);
    int count = find_falls(&descent, piece->reach, limit->band, &limit->falling, places);
    for (int i = 0; i < count; i++) {
      snapshot moment = run_within(run, piece, places[i], run->instant->sample);
      approach pass = {g, &moment, .gap = polynomial_value(&values, places[i]),
                       .bend = polynomial_value(&bend, places[i]) / (piece->unit * piece->unit),
                       .size = limit->band / run->dynamics->uncertainty};
      run->observer.on_approach(run->observer.context, run, &pass);
    }
  }
}
