#include "milling/dynamics.h"

#include "base/table.h"

#include <math.h>

enum { FEWEST_IN_A_WINDOW = 16 };

/* Nothing above this share of the last frequency is left out. */
static const double LOW_END = 0.1;

/* How many lines are judged together: those up to a quarter above the first. */
static long window_at(const frf_line *lines, long count) {
  long width = smaller_int(FEWEST_IN_A_WINDOW, (int)count);
  while (width < count && lines[width].frequency < 1.25 * lines[0].frequency) width++;
  return width;
}

typedef enum flaw { FLAW_NONE, FLAW_NOISE, FLAW_DRIFT } flaw;

/* A machine's receptance is smooth and level towards 0 Hz. That from an accelerometer, divided by
 * the frequency squared, is ragged there or soars. */
static flaw flaw_of(const frf_line *lines, long width) {
  long ragged = 0, soaring = 0;
  for (const frf_line *line = lines + 1; line + 1 < lines + width; line++) {
    double size = cabs(line->value);
    ragged += cabs(line[-1].value - 2 * line->value + line[1].value) > 0.1 * size;
    soaring += cabs(line[1].value) * line[1].frequency < size * line->frequency;
  }
  return 10 * soaring > 9 * (width - 2) ? FLAW_DRIFT
         : 3 * ragged > 2 * (width - 2) ? FLAW_NOISE
                                        : FLAW_NONE;
}

/* What is left of a drift is a constant in the real part times the frequency squared, so the slope
 * of that is free of it. */
static double static_compliance(const frf_line *lines, long count, bool drifts) {
  double reals = 0, rise = 0, run = 0;
  for (long i = 0; i < count; i++) {
    double weight = (double)(2 * i + 1 - count) * pow(lines[i].frequency, 2);
    reals += creal(lines[i].value), rise += weight * creal(lines[i].value), run += weight;
  }
  return drifts && run > 0 ? rise / run : reals / (double)count;
}

static sound_lines sound_lines_of(const frf *frf) {
  sound_lines made = {frf->lines, frf->count, 0};
  double highest_start = LOW_END * frf->lines[frf->count - 1].frequency;
  long width = window_at(made.lines, made.count);
  bool drifts = false;
  while (width >= FEWEST_IN_A_WINDOW && made.lines[width / 4].frequency < highest_start) {
    flaw found = flaw_of(made.lines, width);
    if (found == FLAW_NONE) break;
    drifts |= found == FLAW_DRIFT;
    made.lines += width / 4, made.count -= width / 4;
    width = window_at(made.lines, made.count);
  }

  /* On a coarse grid the window may reach a mode, so stop while the receptance is still level. */
  long level = 1;
  while (level < width &&
         (drifts || fabs(cimag(made.lines[level].value)) < creal(made.lines[level].value)) &&
         made.lines[level].frequency < larger(1.25 * made.lines[0].frequency, highest_start / 4))
    level++;
  made.compliance = static_compliance(made.lines, level, drifts);
  return made;
}

dynamics dynamics_of(const cut *cut) {
  dynamics made = {0};
  for (int axis = 0; axis < AXES; axis++)
    if (cut->measured[axis] && cut->measured[axis]->count > 0)
      made.measured[axis] = sound_lines_of(cut->measured[axis]);
  return made;
}

double complex dynamics_receptance(const dynamics *dynamics, const cut *cut, int axis,
                                   double frequency) {
  const sound_lines *sound = &dynamics->measured[axis];
  if (!sound->count) return cut_receptance(cut, axis, I * frequency);
  const frf_line *low = sound->lines, *high = low + sound->count - 1;
  double hertz = frequency / (2 * PI);
  if (hertz <= 0) return sound->compliance;
  if (hertz <= low->frequency)
    return sound->compliance + (low->value - sound->compliance) * pow(hertz / low->frequency, 2);
  if (hertz >= high->frequency) return high->value * pow(high->frequency / hertz, 2);
  while (high - low > 1) {
    const frf_line *middle = low + (high - low) / 2;
    *(middle->frequency > hertz ? &high : &low) = middle;
  }
  return low->value + (high->value - low->value) *
                          ((hertz - low->frequency) / (high->frequency - low->frequency));
}

bool dynamics_is_rigid(const cut *cut, int axis) {
  for (int m = 0; m < cut->mode_count; m++)
    if (cut->modes[m].axis == axis) return false;
  return !cut->measured[axis];
}

bool dynamics_check_compliance(const dynamics *dynamics, graze_error *error) {
  const sound_lines *across = &dynamics->measured[AXIS_Y];
  return !across->count || across->compliance > 0 ||
         BAD_INPUT(error,
                   "the FRF in y is not positive at its lowest sound frequency, %.5g Hz, so its "
                   "static compliance is unknown; is a sensor reversed, or does the band start "
                   "above a mode?",
                   across->lines->frequency);
}

void dynamics_add_notes(const cut *cut, graze_table *notes) {
  dynamics dynamics = dynamics_of(cut);
  for (int axis = 0; axis < AXES; axis++) {
    const sound_lines *sound = &dynamics.measured[axis];
    if (!sound->count) continue;
    table_add_note(notes, NAN, "the FRF in %c is used from %.5g to %.5g Hz%s", "xy"[axis],
                   sound -> lines[0].frequency, sound->lines[sound->count - 1].frequency,
                   sound->lines == cut->measured[axis]->lines
                       ? ""
                       : "; its lower lines look like noise or drift");
  }
}
