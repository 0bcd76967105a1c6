/* Chatter, in recordings of real cuts. */
#include "tests/recordings.h"

static const graze_table *judged(const char *name, const char *channel, double rpm, int teeth) {
  const char *shared = getenv("GRAZE_SHARED");
  graze_source source = graze_source_defaults();
  graze_chatter_options options = graze_chatter_defaults();
  graze_error error;
  source.path = text_of("%s/recordings/%s", shared ? shared : "../shared", name);
  source.response.name = channel, options.speed_rpm = rpm, options.teeth = teeth;
  return kept(graze_chatter(&source, &options, &error), &error);
}

static void the_cut_labelled_chatter_chatters(void **state) {
  (void)state;
  const double stated[] = {1656, 2000, 0};
  for (int i = 0; i < LENGTH_OF(stated); i++) {
    const graze_table *table = judged("wav/milling_chatter_1656rpm_6teeth.wav", NULL, stated[i], 6);
    assert_string_equal(word(table, 0, "verdict"), "chatter");
    assert_string_equal(word(table, 0, "kind"), "hopf");
    assert_close(cell(table, 0, "chatter_hz"), 899, 2);
    assert_close(cell(table, 0, "speed_rpm"), 1656, 5);
  }
}

static void the_cut_labelled_stable_is_so_at_another_speed(void **state) {
  (void)state;
  const graze_table *table = judged("wav/milling_stable_6teeth.wav", NULL, 5955, 6);
  assert_string_equal(word(table, 0, "verdict"), "stable");
  assert_close(cell(table, 0, "speed_rpm"), 4490, 10);
  assert_contains(all_notes(table), "5955 rpm does not fit");
}

static void forces_show_their_speed(void **state) {
  (void)state;
  for (int feed = 300; feed <= 1500; feed += 600) {
    const char *name = text_of("dynoware/n6000_f%d_ap3_ae25.csv", feed);
    assert_close(cell(judged(name, "Fx", 0, 2), 0, "speed_rpm"), 6000, 10);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_cut_labelled_chatter_chatters),
      cmocka_unit_test(the_cut_labelled_stable_is_so_at_another_speed),
      cmocka_unit_test(forces_show_their_speed)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
