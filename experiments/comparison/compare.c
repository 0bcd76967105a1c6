#include "base/numeric.h"
#include "base/options.h"
#include "experiments/comparison/report.h"
#include "experiments/comparison/twin.h"
#include "experiments/folder.h"
#include "experiments/portrait.h"

#include <math.h>
#include <stdio.h>

enum { SHIFTS_A_CYCLE = 64, CYCLES_ALIGNED = 6, MOST_CYCLES_SHIFTED = 24 };

/* An offset above this share of the rms is the sensor's, and is taken out of the picture. */
static const double NOTABLE_OFFSET = 0.1;

typedef struct comparison {
  graze_compare_options options;
  twin twin;
  finding_plan plan;
  ledger measured, model;
  graze_table *table, *portraits;
  double drawn_value, drawn_distance;
} comparison;

static double misfit_at(const excerpt *measured, const excerpt *model, double period, double lag) {
  double sum = 0, width = excerpt_width(measured, period);
  for (int i = 0; i < CYCLES_ALIGNED * 8; i++) {
    double time = measured->to - i * period / 8;
    sum += pow(excerpt_value(measured, time, width) - measured->mean -
                   excerpt_value(model, time - lag, width) + model->mean,
               2);
  }
  return sum;
}

/* The model's cycles are not the rig's, so its history is moved to where the two are most alike. */
static bool find_lag(take *rig, take *copy, const finding *found, double *lag, graze_error *error) {
  double period = 1 / found->frequency, least = INFINITY;
  double cycles = smaller(found->verdict.period ? found->verdict.period : MOST_CYCLES_SHIFTED,
                          (found->to - found->from) / period / 3);
  double from = larger(found->from, found->to - (cycles + 4 * CYCLES_ALIGNED) * period);
  excerpt measured = {0}, model = {0};
  bool fine = excerpt_read(&measured, rig->response, from, found->to, error) &&
              excerpt_read(&model, copy->response, from, found->to, error);
  *lag = 0;
  for (int i = 0; fine && i < cycles * SHIFTS_A_CYCLE; i++) {
    double tried = i * period / SHIFTS_A_CYCLE,
           misfit = misfit_at(&measured, &model, period, tried);
    if (misfit < least) least = misfit, *lag = tried;
  }
  excerpt_free(&measured);
  excerpt_free(&model);
  return fine;
}

static double notable(double offset, const finding *measured) {
  return fabs(offset) > NOTABLE_OFFSET * measured->rms ? offset : 0;
}

/* Unless a step is asked for, it is the one in the middle. */
static bool keep_portraits(comparison *comparison, take *rig, take *copy, const step *step,
                           graze_error *error) {
  const double *at = comparison->options.at;
  double distance = at ? fabs(step->value - *at) : fabs(step->progress - 0.5), lag;
  if (comparison->portraits && !(distance < comparison->drawn_distance)) return true;
  graze_table_free(comparison->portraits);
  comparison->portraits = table_finish(table_create(TABLE_PLAIN), error);
  comparison->drawn_distance = distance;
  comparison->drawn_value = step->value;
  const finding *measured = &comparison->measured.entries[comparison->model.count - 1].finding;
  const finding *model = &comparison->model.entries[comparison->model.count - 1].finding;
  return comparison->portraits && find_lag(rig, copy, measured, &lag, error) &&
         portrait_attach(comparison->portraits, rig, measured, (portrait_plan){.who = "measured"},
                         error) &&
         portrait_attach(comparison->portraits, copy, model, (portrait_plan){"model", lag}, error);
}

/* A model that blows up in one step starts afresh in the next. */
static bool note_failure(comparison *comparison, const step *step, graze_error *error) {
  ledger *model = &comparison->model;
  if (error->status != GRAZE_FAILED || !model->count ||
      !array_reserve(&model->entries, &model->capacity, model->count + 1, sizeof(entry)))
    return false;
  table_add_note(comparison->table, step->value, "%s = %.6g: %.300s", step->name, step->value,
                 error->message);
  model->entries[model->count++] = (entry){step->value, .finding = {{MOTION_DIVERGED, .note = ""},
                                                                    .frequency = NAN,
                                                                    .mean = NAN,
                                                                    .rms = NAN,
                                                                    .impacts = NAN,
                                                                    .gentlest = NAN}};
  sampler_place(comparison->twin.sampler, NULL, 0);
  error_clear(error);
  return true;
}

static bool visit(void *context, take *rig, const step *step, graze_error *error) {
  comparison *comparison = context;
  const graze_compare_options *options = &comparison->options;
  const entry *measured = ledger_add(&comparison->measured, rig, step, &comparison->plan, error);
  if (!measured) return false;
  if (isnan(step->frequency) && comparison->twin.model->period != NO_NODE)
    table_add_note(comparison->table, NAN,
                   "the recording has no drive, so the model keeps its own frequency; see --drive "
                   "and --frequency");
  finding_plan plan = comparison->plan;
  plan.noise = measured->finding.noise;
  take copy;
  bool fine = twin_perform(&comparison->twin, rig, step, &copy, error)
                  ? ledger_add(&comparison->model, &copy, step, &plan, error) &&
                        keep_portraits(comparison, rig, &copy, step, error)
                  : note_failure(comparison, step, error);
  take_close(&copy);
  if (!fine || !options->on_progress || options->on_progress(options->context, step->progress))
    return fine;
  error_set(error, GRAZE_STOPPED, "stopped before the end");
  return false;
}

static void shift_history(graze_table *portraits, double shift) {
  for (graze_table *part = portraits->next_part; part; part = part->next_part)
    for (size_t row = 0; strcmp(part->title, "measured history") == 0 && row < part->row_count;
         row++)
      part->cells[row * part->column_count + 1] += shift;
}

static void finish(comparison *comparison, const graze_source *source) {
  graze_table *table = comparison->table;
  ledger *measured = &comparison->measured, *model = &comparison->model;
  char text[600];
  snprintf(text, sizeof text, "%.200s and %.200s", file_name_of(source->path),
           file_name_of(comparison->twin.model->name));
  table->title = table_keep_text(table, text);
  snprintf(text, sizeof text, "%s = %.5g %s", measured->name, comparison->drawn_value,
           measured->unit);
  table->section = isnan(comparison->drawn_value) ? "" : table_keep_text(table, text);
  ledger_review(measured);
  ledger_review(model);
  report_fill(measured, model, comparison->options.bifurcations, table);
  double offset =
      notable(report_offset(measured, model), &measured->entries[model->count / 2].finding);
  if (offset != 0)
    table_add_note(table, NAN,
                   "the recording's mean lies %.3g %s above the model's '%s'; the picture takes "
                   "that as the sensor's offset",
                   offset, measured->response.unit, comparison->twin.observed->name);
  shift_history(comparison->portraits, -offset);
  table->next_part = comparison->portraits->next_part;
  comparison->portraits->next_part = NULL;
  for (int side = 0; side < 2 && model->count > 1; side++) {
    graze_table *diagram = table_attach_part(table, side ? "model diagram" : "measured diagram");
    if (diagram)
      ledger_diagram(side ? model : measured, comparison->plan.section, side ? 0 : -offset,
                     diagram);
  }
}

graze_table *graze_compare(const graze_model *model, const graze_source *given_source,
                           const graze_compare_options *options, graze_error *error) {
  graze_error unwanted;
  if (!error) error = &unwanted;
  error_clear(error);
  graze_source source;
  comparison comparison = {.twin = {.model = model}};
  comparison.twin.options = &comparison.options;
  if (!OPTIONS_READ(&comparison.options, options, "graze_compare_defaults", error) ||
      !source_read(&source, given_source, error) ||
      !crossings_choose(comparison.options.section, &comparison.plan.section, error) ||
      !(isfinite(comparison.options.drive_phase) ||
        BAD_INPUT(error, "the drive's phase must be a number")))
    return NULL;
  graze_table *table = comparison.table = table_finish(table_create(TABLE_COMPARISON), error);
  bool fine =
      table &&
      (steps_visit(&source, visit, &comparison, table, error) || error->status == GRAZE_STOPPED) &&
      (comparison.model.count ||
       BAD_INPUT(error, "%s: no step is long enough to look at", source.path));
  if (fine) finish(&comparison, &source);
  graze_table_free(comparison.portraits);
  ledger_free(&comparison.measured);
  ledger_free(&comparison.model);
  sampler_free(comparison.twin.sampler);
  if (fine) return table_finish(table, error);
  graze_table_free(table);
  return NULL;
}
