#include "base/number.h"
#include "base/numeric.h"
#include "base/options.h"
#include "bifurcation/survey.h"
#include "bifurcation/sweep.h"

#include <stdio.h>
#include <string.h>

enum { DEFAULT_CYCLES = 600, DEFAULT_KEEP = 128, MOST_CYCLES = 1000000000, MOST_KEPT = 10000000 };

static const double DEFAULT_TOLERANCE = 1e-12;

typedef struct diagram {
  graze_diagram_options options;
  survey survey;
  delivery delivery;
  long failures, empty_points;
  graze_error first_failure;
} diagram;

static bool has_contact(const graze_model *model) {
  for (int i = 0; i < model->force_count; i++)
    if (model->forces[i].law != LAW_FRICTION) return true;
  return false;
}

static bool choose_section(const char *text, survey *survey, graze_error *error) {
  const graze_model *model = survey->request.model;
  bool forced = model->period != NO_NODE;
  const char *usual = model->section ? model->section : forced ? "strobe" : "peak";
  if (!text) text = usual;
  const char *named = strncmp(text, "peak:", 5) == 0 ? text : usual;
  survey->request.watched = strncmp(named, "peak:", 5) == 0
                                ? model_require(model, named + 5, VARYING_SYMBOLS, error)
                                : model_featured(model);
  if (!survey->request.watched) return false;
  if (strcmp(text, "strobe") == 0) {
    survey->plan.section = SECTION_STROBE;
    return forced || BAD_INPUT(error, "%s has no 'period' to strobe at; use the section peak:%s",
                               model->name, survey->request.watched->name);
  }
  if (strcmp(text, "impact") == 0) {
    survey->plan.section = SECTION_IMPACT;
    return has_contact(model) ||
           BAD_INPUT(error, "%s has no contact, so it has no impact section", model->name);
  }
  survey->plan.section = SECTION_PEAK;
  return strcmp(text, "peak") == 0 || strncmp(text, "peak:", 5) == 0 ||
         BAD_INPUT(error, "unknown section '%s'; there are strobe, impact and peak:NAME", text);
}

static bool choose_cycles(const graze_diagram_options *options, recording_plan *plan,
                          graze_error *error) {
  if (options->cycles < 0 || options->cycles > MOST_CYCLES || options->keep < 0 ||
      options->keep > MOST_KEPT)
    return BAD_INPUT(error, "cycles must lie between 1 and %d, and keep between 1 and %d",
                     MOST_CYCLES, MOST_KEPT);
  plan->cycles = options->cycles ? options->cycles
                                 : DEFAULT_CYCLES + larger_int(options->keep - DEFAULT_KEEP, 0);
  plan->keep = options->keep ? options->keep : smaller_int(DEFAULT_KEEP, (plan->cycles + 1) / 2);
  return plan->keep <= plan->cycles ||
         BAD_INPUT(error, "cannot keep %d cycles out of %d", plan->keep, plan->cycles);
}

static double value_at(const diagram *diagram, long index) {
  const graze_sweep *sweep = &diagram->options.sweep;
  return sweep_value(sweep, index < sweep->points ? index : 2L * sweep->points - 1 - index);
}

static void place(void *context, long index, double *free_values) {
  free_values[0] = value_at(context, index);
}

static double *begin_row(diagram *diagram, long index) {
  const graze_sweep *sweep = &diagram->options.sweep;
  graze_table *batch = diagram->delivery.batch;
  double *row = table_add_row(batch);
  if (!row) return NULL;
  row[0] = value_at(diagram, index);
  bool up = (sweep->to >= sweep->from) == (index < sweep->points);
  if (diagram->options.both_ways)
    row[batch->column_count - 1] = table_text_cell(batch, up ? "up" : "down");
  return row + 1;
}

static void note_trouble(diagram *diagram, long index, const point_result *result, char *line,
                         size_t size) {
  char value[NUMBER_TEXT_SIZE];
  const char *name = diagram->options.sweep.name;
  number_format(value_at(diagram, index), value);
  snprintf(line, size, "%.*s", (int)strcspn(result->note, "\n"), result->note);
  table_add_note(diagram->delivery.result, value_at(diagram, index), "%s = %s: %s", name, value,
                 line);
  if (result->status != GRAZE_OK && !diagram->failures++)
    error_set(&diagram->first_failure, result->status, "every point failed; with %s = %s: %s", name,
              value, result->note);
}

static void accept(void *context, long index, const point_result *result) {
  diagram *diagram = context;
  graze_table *batch = diagram->delivery.batch;
  char note[512] = "";
  if (result->note) note_trouble(diagram, index, result, note, sizeof note);
  diagram->empty_points += !result->note && !result->row_count;
  size_t width = crossing_width(diagram->survey.request.model) - 1;
  for (size_t i = 0; i < result->row_count; i++) {
    double *row = begin_row(diagram, index);
    if (row) memcpy(row, result->rows + i * width, width * sizeof *row);
  }
  double *row = diagram->options.summary ? begin_row(diagram, index) : NULL;
  if (!row) return;
  row[0] = table_text_cell(batch, motion_name(result->motion));
  row[1] = result->period;
  row[2] = result->impacts;
  row[3] = result->peaks;
  row[4] = table_text_cell(batch, note);
}

static void add_summary_columns(const graze_model *model, graze_table *table) {
  const char *unit = model->period == NO_NODE ? model->time_unit : "forcing cycles";
  table_add_column(table, (table_column){.name = "motion", .role = COLUMN_TEXT});
  table_add_column(table, (table_column){.name = "period", .unit = unit});
  table_add_column(table, (table_column){.name = "impacts"});
  table_add_column(table, (table_column){.name = "peaks"});
  table_add_column(table, (table_column){.name = "note", .role = COLUMN_TEXT});
}

/* The picture shows the peaks' own quantity. At impact the position is the wall's, so it shows the
 * quantity after it, which is usually the velocity. */
static void label_section(const survey *survey, graze_table *table) {
  const symbol *watched = survey->request.watched;
  char text[100];
  snprintf(text, sizeof text, "at the maxima of %s", watched->name);
  table->section = survey->plan.section == SECTION_STROBE   ? "once a forcing cycle"
                   : survey->plan.section == SECTION_IMPACT ? "just before each impact"
                                                            : table_keep_text(table, text);
  const graze_model *model = survey->request.model;
  for (int i = 0; i < crossing_width(model) - 1; i++) {
    if (model->columns[i] != watched) continue;
    bool next = survey->plan.section == SECTION_IMPACT && i + 2 < crossing_width(model) &&
                model->columns[i + 1]->kind == watched->kind;
    table->featured = 1 + i + next;
  }
}

static graze_table *make_table(const diagram *diagram) {
  const graze_model *model = diagram->survey.request.model;
  bool summary = diagram->options.summary;
  graze_table *table = table_create(summary ? TABLE_SUMMARY : TABLE_DIAGRAM);
  if (!table) return NULL;
  sweep_add_column(&diagram->options.sweep, diagram->survey.request.free[0], table);
  model_add_columns(model, summary ? 0 : crossing_width(model) - 1, table);
  if (summary)
    add_summary_columns(model, table);
  else
    label_section(&diagram->survey, table);
  if (diagram->options.both_ways)
    table_add_column(table, (table_column){.name = "direction", .role = COLUMN_TEXT});
  return table;
}

static bool prepare(diagram *diagram, const graze_model *model, graze_error *error) {
  const graze_diagram_options *options = &diagram->options;
  const symbol *swept = sweep_check(model, &options->sweep, error);
  if (!swept) return false;
  bool follow = options->start == GRAZE_START_FOLLOW || options->both_ways;
  if (options->start != GRAZE_START_FOLLOW && options->start != GRAZE_START_FRESH)
    return BAD_INPUT(error, "unknown kind of start");
  if (follow && swept->kind == SYMBOL_STATE)
    return BAD_INPUT(error, "'%s' is an initial state, so its sweep must start fresh", swept->name);
  diagram->delivery = DELIVERY_FOR(*options);
  /* A followed orbit can sit on a symmetry that has just turned unstable. Only the full count of
   * cycles lets it leave, so following never stops early. */
  diagram->survey = (survey){
      .request = {model,
                  {swept},
                  1,
                  .engine = options->engine,
                  .tolerance = options->tolerance != 0 ? options->tolerance : DEFAULT_TOLERANCE},
      .plan = {.stop_early = !options->all_cycles && !follow, .count_peaks = options->summary},
      .count = (options->both_ways ? 2L : 1L) * options->sweep.points,
      .threads = options->threads,
      .follow = follow,
      .classify = options->summary,
      .delivery = &diagram->delivery,
      .context = diagram,
      .place = place,
      .accept = accept};
  if (!choose_section(options->section, &diagram->survey, error) ||
      !choose_cycles(options, &diagram->survey.plan, error))
    return false;
  if (options->summary) diagram->survey.plan.section = SECTION_NONE;
  return delivery_open(&diagram->delivery, make_table(diagram), error);
}

graze_table *graze_diagram_compute(const graze_model *model, const graze_diagram_options *options,
                                   graze_error *error) {
  error_clear(error);
  diagram diagram = {0};
  if (!OPTIONS_READ(&diagram.options, options, "graze_diagram_defaults", error) ||
      !prepare(&diagram, model, error))
    return NULL;
  bool succeeded = survey_run(&diagram.survey, error);
  bool summary = diagram.options.summary;
  if (succeeded && diagram.failures == diagram.survey.count &&
      (!summary || diagram.first_failure.status == GRAZE_BAD_INPUT)) {
    error_copy(error, &diagram.first_failure);
    succeeded = false;
  }
  if (!summary && diagram.empty_points)
    table_add_note(diagram.delivery.result, NAN,
                   "%ld of the %ld points never cross the section in "
                   "their recorded cycles, so they have no rows",
                   diagram.empty_points, diagram.survey.count);
  return delivery_close(&diagram.delivery, succeeded, error);
}
