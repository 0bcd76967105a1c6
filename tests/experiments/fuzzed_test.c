/* Recordings like those with which `make fuzz` found faults. */
#include "tests/recordings.h"

static byte_list file;

static const char *saved(void) {
  const char *path = write_file("fuzzed", file.bytes, file.size);
  file.size = 0;
  return path;
}

static void put_words(const unsigned *words, int count) {
  for (int i = 0; i < count; i++) put_unsigned(&file, words[i], 4);
}

#define PUT_WORDS(...)                                                                             \
  put_words((unsigned[]){__VA_ARGS__}, sizeof(unsigned[]){__VA_ARGS__} / sizeof(unsigned))

static void put_counted(const char *text) {
  put_unsigned(&file, strlen(text), 4);
  put_bytes(&file, text, strlen(text));
}

static void begin_tdms(void) {
  put_bytes(&file, "TDSm", 4);
  PUT_WORDS(0x0E, 4713, 0, 0, 0, 0);
}

static void end_tdms(size_t data_size) {
  enum { LEAD_IN = 28 };
  set_unsigned(&file, 12, file.size - LEAD_IN, 8);
  set_unsigned(&file, 20, file.size - LEAD_IN - data_size, 8);
}

static void a_tdms_file_may_have_no_objects(void **state) {
  (void)state;
  begin_tdms();
  PUT_WORDS(0);
  end_tdms(0);
  assert_contains(all_notes(info_table(saved())), "no signals");
}

static void names_in_latin_1_become_utf_8(void **state) {
  (void)state;
  begin_tdms();
  PUT_WORDS(1);
  put_counted("/'g'/'H\xF6he'");
  PUT_WORDS(20, 10, 1, 1, 0, 1); /* one double, and one property */
  put_counted("unit_string");
  PUT_WORDS(0x20);
  put_counted("\xB5m");
  put_double(&file, 1);
  end_tdms(8);
  const graze_table *info = info_table(saved());
  assert_string_equal(word(info, 0, "channel"), "g/Höhe");
  assert_string_equal(word(info, 0, "unit"), "µm");

  PUT_WORDS(0, 1, 1, 0, 5); /* MATLAB 4: one double */
  put_bytes(&file, "H\xF6he", 5);
  put_double(&file, 1);
  assert_string_equal(word(info_table(saved()), 0, "channel"), "Höhe");
}

static void deep_nesting_does_not_reach_matio(void **state) {
  (void)state;
  enum { CELL = 1, FUNCTION = 16, LEVELS = 80000, LEVEL_SIZE = 48 };
  static const unsigned classes[] = {CELL, FUNCTION};
  for (int i = 0; i < LENGTH_OF(classes); i++) {
    put_bytes(&file, text_of("%-124s", "MATLAB 5.0 MAT-file"), 124);
    put_bytes(&file, "\0\1IM", 4);
    for (unsigned left = LEVELS; left; left--)
      PUT_WORDS(14, LEVEL_SIZE * left, 6, 8, classes[i], 0, 5, 8, 1, 1, 1, 0);
    PUT_WORDS(14, 0);
    assert_contains(info_refusal(saved()), "limit of 64");
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(a_tdms_file_may_have_no_objects),
                                     cmocka_unit_test(names_in_latin_1_become_utf_8),
                                     cmocka_unit_test(deep_nesting_does_not_reach_matio)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
