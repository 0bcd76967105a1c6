/* The rows of the milling reference table that lose contact. */
#include "tests/milling_reference.h"

#include "milling/simulation/measures.h"
#include "milling/simulation/trial.h"

static double simulated(const reference_row *row) {
  graze_error error = {0};
  cut cut = reference_cut(row);
  trial trial;
  measures measures;
  measures_start(&measures);
  trial_plan plan = {.clips = strstr(row->options, "contact=clip") != NULL};
  assert_true(trial_init(&trial, &cut, &plan, &error));
  bool bounded = trial_settle(&trial) && trial_record(&trial, measures_watch, &measures);
  int period = trial_repetition(&trial).period;
  trial_free(&trial);
  if (strcmp(row->quantity, "bounded") == 0) return bounded;
  assert_true(bounded);
  if (strcmp(row->quantity, "period") == 0) return period;
  if (strcmp(row->quantity, "force_peak") == 0) return measures.force_peak;
  assert_string_equal(row->quantity, "x_range");
  return 1e6 * (measures.most[AXIS_X] - measures.least[AXIS_X]);
}

static void every_row_with_a_contact_rule_is_met(void **state) {
  (void)state;
  assert_true(check_reference("bounded period force_peak x_range", simulated) >= 40);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_row_with_a_contact_rule_is_met)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
