#include "sim/history.h"

#include <string.h>

enum { LEADING_COLUMNS = 3 };

graze_table *event_list_table(const graze_model *model) {
  graze_table *table = table_create(TABLE_EVENTS);
  if (!table) return NULL;
  table_add_column(table, (table_column){"t", model->time_unit, "time", COLUMN_NUMBER});
  table_add_column(table, (table_column){.name = "source", .role = COLUMN_TEXT});
  table_add_column(table, (table_column){.name = "event", .role = COLUMN_TEXT});
  model_add_columns(model, model->state_count + model->output_count, table);
  table_add_column(table, (table_column){.name = "speed", .help = "approach"});
  table_add_column(table, (table_column){.name = "impulse"});
  return table;
}

static void on_event(void *context, run *run, const event *event) {
  static const char *const names[] = {"impact", "contact", "release", "stick",
                                      "slip",   "switch",  "reset"};
  history *history = context;
  const graze_model *model = run->dynamics->model;
  graze_table *batch = history->delivery->batch;
  double time = event->before->at.time.high;
  double *row = time >= history->from ? table_add_row(batch) : NULL;
  if (!row) return;
  int shown = model->state_count + model->output_count;
  row[0] = time;
  row[1] = table_text_cell(batch, run->dynamics->elements[event->element].label);
  row[2] = table_text_cell(batch, names[event->kind]);
  run_columns(run, event->before, history->columns);
  memcpy(row + LEADING_COLUMNS, history->columns, shown * sizeof *row);
  row[LEADING_COLUMNS + shown] = event->speed;
  row[LEADING_COLUMNS + shown + 1] = event->impulse;
}

observer event_list_observer(history *history) {
  return (observer){history, .on_event = on_event};
}
