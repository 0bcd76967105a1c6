/* The measured bifurcation diagram, and its summary. */
#include "experiments/analyses.h"
#include "experiments/folder.h"
#include "experiments/motion/logbook.h"

#include <math.h>

typedef struct sweep {
  const graze_analyze_options *options;
  finding_plan plan;
  logbook logbook;
} sweep;

static bool visit(void *context, take *take, const step *step, graze_error *error) {
  sweep *sweep = context;
  const graze_analyze_options *options = sweep->options;
  if (step->swept == SWEPT_NOTHING)
    return BAD_INPUT(error,
                     take->drive ? "%s: the drive is steady; if something else was swept, name its "
                                   "channel or list its values: --sweep NAME[=FROM:TO:POINTS]"
                                 : "%s: nothing shows what was swept; name the drive's channel "
                                   "with --drive, or list the values: --sweep NAME=FROM:TO:POINTS",
                     take->recording->path);
  if (!logbook_add(&sweep->logbook, take, step, &sweep->plan, error)) return false;
  if (!options->on_progress || options->on_progress(options->context, step->progress)) return true;
  error_set(error, GRAZE_STOPPED, "stopped before the end");
  return false;
}

static void fill_summary(const logbook *logbook, graze_table *table) {
  const char *unit = logbook->response.unit,
             *period = logbook->entries[0].finding.driven ? "forcing cycles" : "s";
  const table_column columns[] = {{.name = "motion", .role = COLUMN_TEXT},
                                  {.name = "period", .unit = period},
                                  {.name = "impacts"},
                                  {.name = "peaks"},
                                  {.name = "note", .role = COLUMN_TEXT},
                                  {.name = "change", .role = COLUMN_TEXT},
                                  {.name = "near_grazing"},
                                  {.name = "mean", .unit = unit},
                                  {.name = "response_amplitude", .unit = unit},
                                  {.name = "scatter"},
                                  {.name = "from_s", .unit = "s"},
                                  {.name = "to_s", .unit = "s"},
                                  {.name = "direction", .role = COLUMN_TEXT}};
  logbook_add_value_column(logbook, table);
  for (int i = 0; i < LENGTH_OF(columns) - !logbook->both_ways; i++)
    table_add_column(table, columns[i]);
  for (const entry *each = logbook->entries; each < logbook->entries + logbook->count; each++) {
    const finding *found = &each->finding;
    table_add_numbers(
        table, (double[]){each->value, table_text_cell(table, motion_name(found->verdict.motion)),
                          finding_period(found), found->impacts, found->peaks,
                          table_text_cell(table, found->verdict.note),
                          table_text_cell(table, change_name(each->change)), each->grazing,
                          found->mean, sqrt(2) * found->rms, found->verdict.scatter, found->from,
                          found->to, table_text_cell(table, each->rising ? "up" : "down")});
  }
}

static bool is_steady(const logbook *logbook) {
  double first = logbook->entries[0].value;
  for (size_t i = 1; i < logbook->count; i++)
    if (fabs(logbook->entries[i].value - first) > 5e-4 * fabs(first)) return false;
  return logbook->count > 1;
}

static void add_notes(const logbook *logbook, graze_table *table) {
  enum { MOST_CHANGES_TOLD = 16 };
  size_t changes = 0, unsettled = 0, struck = 0, without_rate = 0;
  table_add_note(table, NAN, "%zu steps of %s, from %.6g to %.6g%s%s", logbook->count,
                 logbook->name, logbook->entries[0].value,
                 logbook->entries[logbook->count - 1].value, *logbook->unit ? " " : "",
                 logbook->unit);
  if (is_steady(logbook))
    table_add_note(table, NAN,
                   "the %s hardly changes; if something else was varied, name it with --sweep",
                   logbook->name);
  for (const entry *each = logbook->entries; each < logbook->entries + logbook->count; each++) {
    const entry *before = &logbook->entries[each->since];
    unsettled += each->finding.verdict.motion == MOTION_UNSETTLED;
    without_rate += crossings_without_rate(&each->finding.crossings);
    struck += each->finding.impacts > 0;
    if (each->change && changes++ < MOST_CHANGES_TOLD)
      table_add_note(table, NAN, "between %.6g and %.6g: %s %s %s%s", before->value, each->value,
                     finding_label(&before->finding).text,
                     each->change == CHANGE_JUMP       ? "jumps to another"
                     : each->change == CHANGE_DOUBLING ? "doubles to"
                                                       : "turns to",
                     finding_label(&each->finding).text,
                     each->grazing || before->grazing ? ", likely by grazing" : "");
  }
  if (changes > MOST_CHANGES_TOLD)
    table_add_note(table, NAN, "and %zu more changes; --summary has them all",
                   changes - MOST_CHANGES_TOLD);
  if (unsettled)
    table_add_note(table, NAN,
                   "%zu of the steps had not settled; longer steps would tell their motion",
                   unsettled);
  crossings_note_lost_speeds(table, without_rate);
  if (!struck) table_add_note(table, NAN, "no impacts show, so grazing cannot be marked");
}

graze_table *analyze_sweep(const graze_source *source, const graze_analyze_options *options,
                           graze_error *error) {
  bool summary = options->analysis == GRAZE_ANALYSIS_SUMMARY;
  sweep sweep = {options, .plan = {.threshold = options->threshold, .mass = options->mass}};
  graze_table *table = table_finish(table_create(summary ? TABLE_SUMMARY : TABLE_DIAGRAM), error);
  bool fine = table && crossings_choose(options->section, &sweep.plan.section, error);
  if (summary) sweep.plan.section = SECTION_NONE;
  fine = fine &&
         (steps_visit(source, visit, &sweep, table, error) || error->status == GRAZE_STOPPED) &&
         (sweep.logbook.count ||
          BAD_INPUT(error, "%s: no step is long enough to look at", source->path));
  if (fine) {
    table->title = table_keep_text(table, file_name_of(source->path));
    logbook_review(&sweep.logbook);
    if (summary)
      fill_summary(&sweep.logbook, table);
    else
      logbook_diagram(&sweep.logbook, sweep.plan.section, 0, table);
    add_notes(&sweep.logbook, table);
  }
  logbook_free(&sweep.logbook);
  if (fine) return table_finish(table, error);
  graze_table_free(table);
  return NULL;
}
