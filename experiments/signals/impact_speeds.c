/* The velocity on each side of a contact, from a polynomial through the free flight on that side.
 * Its span is the longest over which it still fits to within the noise. */
#include "experiments/signals/impact_search.h"

#include "base/numeric.h"
#include "experiments/signals/small_fit.h"

#include <math.h>

static const double LONGEST_SPAN = 0.35; /* of a swing */
static const double SHRINKING = 0.7;

typedef struct flight_end {
  double position, velocity;
} flight_end;

/* All in samples. The fit runs from `first` away from `edge`, where it is evaluated. */
static flight_end fit_flight(const motion_trace *motion, double edge, long first, int direction,
                             double room) {
  int terms = motion->is_velocity ? 3 : 4, fewest = terms + 2;
  if (room < fewest) return (flight_end){NAN, NAN};
  const double *values = motion->trace.values;
  long count = (long)larger(smaller(room, LONGEST_SPAN * motion->swing), fewest);
  for (;; count = (long)larger(SHRINKING * (double)count, fewest)) {
    small_fit fit = {.terms = terms};
    for (long i = first; i != first + direction * count; i += direction) {
      double powers[MOST_FIT_TERMS];
      list_powers(((double)i - edge) / (double)count, terms, powers);
      small_fit_add(&fit, powers, values[i] - values[first]);
    }
    double freedom = (double)(count - terms), misfit = small_fit_solve(&fit);
    if (count > fewest && misfit > pow(motion->noise, 2) * (freedom + 3.5 * sqrt(2 * freedom)))
      continue;
    double value = values[first] + fit.solution[0];
    if (motion->is_velocity) return (flight_end){NAN, value};
    return (flight_end){value, fit.solution[1] * motion->trace.rate / (double)count};
  }
}

/* How many samples to each side of its middle belong to a contact. */
static double half_length(const motion_trace *motion, const impact *contact) {
  return isnan(contact->duration) ? 0 : contact->duration * motion->trace.rate / 2;
}

void impacts_measure_speeds(const motion_trace *motion, double blur, impact_list *list) {
  const trace *trace = &motion->trace;
  for (size_t i = 0; i < list->count; i++) {
    impact *contact = &list->items[i];
    double middle = trace_index(trace, contact->time), half = half_length(motion, contact);
    if (!(middle >= 0 && middle < (double)trace->count)) continue;
    double earliest = 0, latest = (double)trace->count - 1;
    if (i > 0)
      earliest = larger(earliest, trace_index(trace, contact[-1].time) +
                                      half_length(motion, contact - 1) + blur);
    if (i + 1 < list->count)
      latest = smaller(latest, trace_index(trace, contact[1].time) -
                                   half_length(motion, contact + 1) - blur);
    double last_before = floor(middle - half - blur), first_after = ceil(middle + half + blur);
    double lasts = pulse_is_unresolved(2 * half) ? 0 : half;
    flight_end before = fit_flight(motion, middle - lasts, (long)last_before, -1,
                                   last_before - ceil(earliest) + 1);
    flight_end after =
        fit_flight(motion, middle + lasts, (long)first_after, 1, floor(latest) - first_after + 1);
    contact->speed_before = before.velocity;
    contact->speed_after = after.velocity;
    contact->position = before.position;
  }
}
