#include "experiments/comparison/report.h"

#include "base/numeric.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CHANGES_TOLD = 12 };

double report_offset(const ledger *measured, const ledger *model) {
  double *offsets = malloc(model->count * sizeof *offsets);
  if (!offsets) return NAN;
  size_t count = 0;
  for (size_t i = 0; i < model->count; i++) {
    offsets[count] = measured->entries[i].finding.mean - model->entries[i].finding.mean;
    count += !isnan(offsets[count]);
  }
  double median = gsl_stats_median(offsets, 1, count);
  free(offsets);
  return median;
}

static bool same_motion(const finding *a, const finding *b) {
  return strcmp(finding_label(a).text, finding_label(b).text) == 0;
}

/* 1, 0, or NaN if either has not settled. */
static double agreement(const finding *a, const finding *b) {
  return a->verdict.motion == MOTION_UNSETTLED || b->verdict.motion == MOTION_UNSETTLED
             ? NAN
             : (double)same_motion(a, b);
}

static double amplitude_error(const finding *measured, const finding *model) {
  return measured->verdict.motion == MOTION_EQUILIBRIUM || measured->rms == 0
             ? NAN
             : model->rms / measured->rms - 1;
}

static void add_steps(const ledger *measured, const ledger *model, graze_table *table) {
  const char *unit = measured->response.unit;
  const table_column columns[] = {{.name = "agree"},
                                  {.name = "measured_motion", .role = COLUMN_TEXT},
                                  {.name = "model_motion", .role = COLUMN_TEXT},
                                  {.name = "measured_period"},
                                  {.name = "model_period"},
                                  {.name = "measured_amplitude", .unit = unit},
                                  {.name = "model_amplitude", .unit = unit},
                                  {.name = "amplitude_error"},
                                  {.name = "offset", .unit = unit},
                                  {.name = "measured_impacts"},
                                  {.name = "model_impacts"}};
  ledger_add_value_column(measured, table);
  for (int i = 0; i < LENGTH_OF(columns); i++) table_add_column(table, columns[i]);
  for (size_t i = 0; i < model->count; i++) {
    const finding *a = &measured->entries[i].finding, *b = &model->entries[i].finding;
    table_add_numbers(table, (double[]){measured->entries[i].value, agreement(a, b),
                                        table_text_cell(table, motion_name(a->verdict.motion)),
                                        table_text_cell(table, motion_name(b->verdict.motion)),
                                        finding_period(a), finding_period(b), sqrt(2) * a->rms,
                                        sqrt(2) * b->rms, amplitude_error(a, b), a->mean - b->mean,
                                        a->impacts, b->impacts});
  }
}

static void note_steps(const ledger *measured, const ledger *model, graze_table *table) {
  size_t judged = 0, agreed = 0, sized = 0, worst = 0;
  double squares = 0, largest = 0;
  for (size_t i = 0; i < model->count; i++) {
    const finding *a = &measured->entries[i].finding, *b = &model->entries[i].finding;
    judged += !isnan(agreement(a, b));
    agreed += agreement(a, b) == 1;
    double error = amplitude_error(a, b);
    if (isnan(error)) continue;
    sized++, squares += error * error;
    if (fabs(error) >= fabs(largest)) largest = error, worst = i;
  }
  if (model->count == 1)
    table_add_note(table, NAN, "the recording is %s, and the model %s",
                   finding_label(&measured->entries[0].finding).text,
                   finding_label(&model->entries[0].finding).text);
  else
    table_add_note(table, NAN, "the kind of motion agrees in %zu of the %zu steps%s", agreed,
                   judged, judged < model->count ? " in which both had settled" : "");
  if (sized == 1)
    table_add_note(table, NAN, "the model's amplitude is off by %+.2g %%", 100 * largest);
  if (sized > 1)
    table_add_note(
        table, NAN,
        "the model's amplitude is off by %.2g %% (rms), and at most by %+.2g %%, at %s = %.6g",
        100 * sqrt(squares / (double)sized), 100 * largest, measured->name,
        measured->entries[worst].value);
}

/* The nearest change in `other` between the same two motions, in the same direction; or NULL. */
static const entry *nearest_like(const ledger *own, const entry *changed, const ledger *other) {
  const entry *nearest = NULL;
  double least = INFINITY;
  for (const entry *each = other->entries; each < other->entries + other->count; each++) {
    if (each->change != changed->change || each->rising != changed->rising ||
        !same_motion(&each->finding, &changed->finding) ||
        !same_motion(&other->entries[each->since].finding, &own->entries[changed->since].finding))
      continue;
    double distance = fabs(ledger_change_value(other, each) - ledger_change_value(own, changed));
    if (distance < least) least = distance, nearest = each;
  }
  return nearest;
}

static const entry *counterpart(const ledger *own, const entry *changed, const ledger *other) {
  const entry *found = nearest_like(own, changed, other);
  return found && nearest_like(other, found, own) == changed ? found : NULL;
}

typedef struct match {
  const ledger *ledger; /* of `changed` */
  const entry *changed;
  double measured, model; /* where each has the change, or NaN */
} match;

static void tell_change(const match *match, bool as_row, size_t *told, graze_table *table) {
  const entry *before = &match->ledger->entries[match->changed->since];
  motion_label from = finding_label(&before->finding), to = finding_label(&match->changed->finding);
  const char *how = match->changed->change == CHANGE_JUMP ? "jumping to" : "to";
  double shift = match->model - match->measured;
  if (as_row)
    table_add_numbers(table,
                      (double[]){table_text_cell(table, change_name(match->changed->change)),
                                 table_text_cell(table, from.text), table_text_cell(table, to.text),
                                 match->measured, match->model, shift,
                                 fabs(match->changed->value - before->value)});
  else if (++*told > MOST_CHANGES_TOLD)
    return;
  else if (isnan(shift))
    table_add_note(table, NAN, "%s %s %s: only in the %s, at %.6g", from.text, how, to.text,
                   isnan(match->model) ? "recording" : "model",
                   fmax(match->measured, match->model));
  else
    table_add_note(table, NAN, "%s %s %s: measured at %.6g, and shifted by %+.3g in the model",
                   from.text, how, to.text, match->measured, shift);
}

static void tell_changes(const ledger *measured, const ledger *model, bool as_rows,
                         graze_table *table) {
  size_t told = 0;
  for (size_t i = 0; i < model->count; i++) {
    const entry *a = &measured->entries[i], *b = &model->entries[i];
    const entry *partner = a->change ? counterpart(measured, a, model) : NULL;
    if (a->change)
      tell_change(&(match){measured, a, ledger_change_value(measured, a),
                           partner ? ledger_change_value(model, partner) : NAN},
                  as_rows, &told, table);
    if (b->change && !counterpart(model, b, measured))
      tell_change(&(match){model, b, NAN, ledger_change_value(model, b)}, as_rows, &told, table);
  }
  if (told > MOST_CHANGES_TOLD)
    table_add_note(table, NAN, "and %zu more changes; --bifurcations lists them all",
                   told - MOST_CHANGES_TOLD);
}

void report_fill(const ledger *measured, const ledger *model, bool bifurcations,
                 graze_table *table) {
  static const char *const columns[] = {"change", "from",  "to",  "measured",
                                        "model",  "shift", "step"};
  for (int i = 0; bifurcations && i < LENGTH_OF(columns); i++)
    table_add_column(table, (table_column){columns[i], i < 3 ? "" : measured->unit, "",
                                           i < 3 ? COLUMN_TEXT : COLUMN_NUMBER});
  if (!bifurcations) add_steps(measured, model, table);
  note_steps(measured, model, table);
  tell_changes(measured, model, bifurcations, table);
}
