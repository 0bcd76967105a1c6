#include "bifurcation/orbits/chart.h"
#include "bifurcation/orbits/floquet.h"
#include "bifurcation/orbits/rows.h"
#include "bifurcation/sweep.h"

#include <string.h>

enum { BRANCH, STABLE, PERIOD, IMPACTS, POINT, MULTIPLIER, SECTION };
enum { CONTACT, ALPHA, GAMMA, ROOT, SLOPE, NOTE, TRAILING };

/* The details hold every crossing of every orbit, for the picture: the parameters, the row in the
 * table, whether it joins up with the row before, and the states and outputs. */
graze_table *chart_table(const shooter *shooter, const graze_sweep *sweeps) {
  static const char *const leading[SECTION] = {"branch",  "stable", "period",
                                               "impacts", "point",  "multiplier"};
  static const char *const trailing[TRAILING] = {
      "contact", "nordmark_alpha", "nordmark_gamma", "nordmark_root", "nordmark_slope", "note"};
  const dynamics_request *request = &shooter->stepper->dynamics->request;
  graze_table *table = table_create(shooter->parameter_count == 1 ? TABLE_BRANCHES : TABLE_CURVES);
  if (!table) return NULL;
  for (int j = 0; j < shooter->parameter_count; j++)
    sweep_add_column(&sweeps[j], request->free[j], table);
  for (int i = 0; i < SECTION; i++)
    table_add_column(table, (table_column){leading[i], i == PERIOD ? rows_period_unit(shooter) : "",
                                           "", i == POINT ? COLUMN_TEXT : COLUMN_NUMBER});
  rows_add_section_columns(shooter, table);
  for (int i = 0; i < TRAILING; i++)
    table_add_column(table, (table_column){trailing[i], .role = i == CONTACT || i == NOTE
                                                                    ? COLUMN_TEXT
                                                                    : COLUMN_NUMBER});
  graze_table *details = table_attach_details(table);
  if (!details) return table;
  table_add_column(details, (table_column){.name = "(row)"});
  table_add_column(details, (table_column){.name = "(joined)"});
  rows_add_section_columns(shooter, details);
  return table;
}

static void add_details(chart *chart) {
  const shooter *shooter = chart->tracer.shooter;
  graze_table *result = chart->delivery->result;
  size_t width = section_width(shooter->model), count = shooter->seen.crossing_count;
  /* An orbit that misses the section still gets a row, an empty one. */
  for (size_t i = 0; i == 0 || i < count; i++) {
    double *row = table_add_row(result->details);
    if (!row) return;
    row[0] = (double)result->row_count;
    row[1] = chart->line_open;
    if (count) memcpy(row + 2, shooter->seen.crossings + i * width, width * sizeof *row);
  }
}

static void add_note(const chart *chart, const orbit *orbit, const finding *finding) {
  const shooter *shooter = chart->tracer.shooter;
  graze_table *result = chart->delivery->result;
  graze_error place = {0};
  for (int j = 0; j < shooter->parameter_count; j++)
    error_append(&place, "%s%s = %.10g", j ? ", " : "", result->columns[j].name,
                 parameter_of(shooter, orbit, j));
  table_add_note(result, finding->kind == POINT_END ? NAN : parameter_of(shooter, orbit, 0),
                 "branch %d: %s%s%s at %s%s%s", chart->branch, finding->contact,
                 *finding->contact ? " " : "",
                 finding->kind == POINT_END ? "ends" : point_kind_name(finding->kind),
                 place.message, *finding->note ? ": " : "", finding->note);
}

void chart_add_row(chart *chart, const orbit *orbit, const finding *finding) {
  const shooter *shooter = chart->tracer.shooter;
  graze_table *batch = chart->delivery->batch;
  double *row = table_add_row(batch);
  if (!row) return;
  for (int j = 0; j < shooter->parameter_count; j++) *row++ = parameter_of(shooter, orbit, j);
  row[BRANCH] = chart->branch;
  row[STABLE] = orbit->stable;
  /* On a bifurcation the critical multiplier is on the edge, so the others decide. */
  if (finding->kind != POINT_REGULAR || chart->curve != POINT_REGULAR)
    row[STABLE] = floquet_is_marginal_or_stable(orbit);
  row[PERIOD] = period_of(shooter, orbit);
  row[IMPACTS] = orbit->impacts;
  row[POINT] = table_text_cell(
      batch, point_kind_name(chart->curve != POINT_REGULAR ? chart->curve : finding->kind));
  if (!orbit->resting && orbit->multiplier_count) row[MULTIPLIER] = floquet_modulus(orbit, 0);
  rows_fill_top_crossing(shooter, batch->featured - shooter->parameter_count - SECTION,
                         row + SECTION);
  row += SECTION + section_width(shooter->model);
  const char *contact = chart->curve == POINT_GRAZING
                            ? shooter->stepper->dynamics->elements[orbit->blind[0].element].label
                            : finding->contact;
  row[CONTACT] = table_text_cell(batch, contact);
  row[ALPHA] = finding->map.alpha;
  row[GAMMA] = finding->map.gamma;
  row[ROOT] = finding->map.root;
  row[SLOPE] = finding->map.slope;
  row[NOTE] = table_text_cell(batch, finding->note);
  if (!chart->delivery->discard_rows) add_details(chart);
  if (finding->kind != POINT_REGULAR) add_note(chart, orbit, finding);
}
