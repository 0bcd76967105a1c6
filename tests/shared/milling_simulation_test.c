/* The rows of the milling reference table that lose contact. */
#include "tests/support.h"

#include "milling/cut_file.h"
#include "milling/simulation/measures.h"
#include "milling/simulation/trial.h"

/* The file is written in the C locale, which a test never leaves. */
static double number_after(const char *options, const char *key, double otherwise) {
  const char *found = strstr(options, key);
  return found ? strtod(found + strlen(key), NULL) : otherwise;
}

static double simulated(char *const *fields) {
  graze_error error = {0};
  graze_cut *file = graze_cut_load(fields[0], &error);
  cut cut = {0};
  assert_true(file && cut_resolve(file, NEEDS_CUTTING | NEEDS_MODES, &cut, NULL, &error));
  cut.speed = strtod(fields[2], NULL) * RPM;
  cut.depth = strtod(fields[3], NULL) / 1e3;
  cut.rake = number_after(fields[1], "rake=", cut.rake * 180 / PI) * PI / 180;
  cut.arc = number_after(fields[1], "exit=", cut.arc * 180 / PI) * PI / 180;
  trial trial;
  measures measures;
  measures_start(&measures);
  trial_plan plan = {.clips = strstr(fields[1], "contact=clip") != NULL};
  assert_true(trial_init(&trial, &cut, &plan, &error));
  bool bounded = trial_settle(&trial) && trial_record(&trial, measures_watch, &measures);
  int period = trial_repetition(&trial).period;
  trial_free(&trial);
  graze_cut_free(file);
  if (strcmp(fields[4], "bounded") == 0) return bounded;
  assert_true(bounded);
  if (strcmp(fields[4], "period") == 0) return period;
  if (strcmp(fields[4], "force_peak") == 0) return measures.force_peak;
  assert_string_equal(fields[4], "x_range");
  return 1e6 * (measures.most[AXIS_X] - measures.least[AXIS_X]);
}

static void every_row_with_a_contact_rule_is_met(void **state) {
  (void)state;
  const char *shared = getenv("GRAZE_SHARED");
  FILE *file = fopen(text_of("%s/milling/reference.tsv", shared ? shared : "../shared"), "r");
  assert_non_null(file);
  char line[512];
  int rows = 0;
  double worst = 0;
  while (fgets(line, sizeof line, file)) {
    if (!strstr(line, "contact=")) continue;
    char *fields[8], *rest = NULL;
    for (int i = 0; i < LENGTH_OF(fields); i++) {
      fields[i] = strtok_r(i ? NULL : line, "\t\n", &rest);
      assert_non_null(fields[i]);
    }
    double value = simulated(fields), expected = strtod(fields[5], NULL);
    if (!(fabs(value - expected) <= strtod(fields[7], NULL)))
      fail_msg("%s at %s rpm and %s mm: %s is %g, not %g", fields[1], fields[2], fields[3],
               fields[4], value, expected);
    if (expected != 0) worst = larger(worst, fabs(value / expected - 1));
    rows++;
  }
  fclose(file);
  assert_true(rows >= 40);
  print_message("%d rows; the worst is %.2f %% off\n", rows, 100 * worst);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_row_with_a_contact_rule_is_met)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
