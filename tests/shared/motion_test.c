/* The bistable beam of Norenberg, Varoto, da Silva and Cunha, as measured. */
#include "tests/support.h"

static graze_table *motion_in(const char *file, const char *response, const char *drive) {
  assert_non_null(getenv("GRAZE_SHARED"));
  graze_source source = graze_source_defaults();
  source.path = text_of("%s/recordings/%s", getenv("GRAZE_SHARED"), file);
  source.response.name = response;
  source.drive.name = drive;
  graze_analyze_options options = graze_analyze_defaults();
  graze_error error;
  return kept(graze_analyze(&source, &options, &error), &error);
}

static void the_chaotic_record_is_chaotic(void **state) {
  (void)state;
  static const char file[] = "mat/bistable_beam_chaos.mat";
  assert_string_equal(words_of(motion_in(file, NULL, NULL), "motion"), "periodic chaotic chaotic");
  assert_string_equal(words_of(motion_in(file, NULL, "X1"), "motion"), "chaotic chaotic");
  assert_close(cell(motion_in(file, "X3", "X1"), 0, "frequency_hz"), 6.5, 0.01);
}

static void the_weakly_driven_record_follows_its_drive(void **state) {
  (void)state;
  graze_table *table = motion_in("csv/bistable_beam_6.3Hz_100mV.csv", "column 6", "column 2");
  assert_string_equal(word(table, 0, "motion"), "periodic");
  assert_close(cell(table, 0, "period"), 1, 0);
  assert_close(cell(table, 0, "frequency_hz"), 6.3, 0.001);
  assert_close(cell(table, 0, "impacts"), 0, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_chaotic_record_is_chaotic),
      cmocka_unit_test(the_weakly_driven_record_follows_its_drive),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
