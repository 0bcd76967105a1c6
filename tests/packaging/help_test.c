/* The completion and the man page, which are derived from the commands' help. */
#include "tests/shell.h"

#define PACKAGING "\"$GRAZE_BUILD\"/packaging"

/* What Tab offers, sorted. `words` follow "graze", split as bash does; the last is being typed. */
static const char *offered(const char *words) {
  return output_of(
      text_of("bash -c '. \"$0\"; COMP_WORDS=(graze \"$@\"); COMP_CWORD=$#;"
              "_graze graze \"${!#}\"; printf \"%%s\\n\" \"${COMPREPLY[@]}\"' " PACKAGING
              "/graze.bash %s | LC_ALL=C sort | paste -sd ' ' | tr -d '\\n'",
              words));
}

static void completes_commands_and_flags(void **state) {
  (void)state;
  assert_string_equal(offered("dia"), "diagram");
  assert_string_equal(offered("mil"), "mill");
  assert_string_equal(offered("mill prob"), "probability");
  assert_string_equal(offered("--v"), "--version");
  assert_string_equal(offered("diagram beam-hard --swe"), "--sweep");
  assert_string_equal(offered("mill lobes long4 --all --max-d"), "--max-depth");
  assert_string_equal(offered("mill lobes long4 --sweep speed = 1 : 2 : 3 --met"), "--method");
  assert_string_equal(offered("diagram beam-hard --max-d"), "");
}

static void completes_choices(void **state) {
  (void)state;
  assert_string_equal(offered("diagram --engine ''"), "auto cvode taylor");
  assert_string_equal(offered("diagram --engine = t"), "taylor");
  assert_string_equal(offered("diagram --start ''"), "follow fresh");
  assert_string_equal(offered("diagram --section ''"), "impact peak: strobe");
  assert_string_equal(offered("simulate --view ''"), "force history phase");
  assert_string_equal(offered("analyze --as ''"), "acceleration displacement velocity");
  assert_string_equal(offered("mill lobes --method ''"),
                      "collocation semi-discretization zero-order");
  assert_string_equal(offered("analyze --channel ''"), "");
  assert_string_equal(offered("diagram --cycles ''"), "");
}

static void completes_names_and_files(void **state) {
  (void)state;
  output_of("touch beam-mine.model 'run one.wav'");
  assert_string_equal(offered("diagram beam-"), "beam-hard beam-mine.model beam-soft");
  assert_string_equal(offered("diagram --cycles 5 frequency = 3 duff"), "duffing");
  assert_string_equal(offered("mill lobes bench"), "bench1 bench2");
  assert_string_equal(offered("mill materials Al"), "Al6061");
  assert_string_equal(offered("compare beam-hard beam-"), "beam-mine.model");
  assert_string_equal(offered("info ru"), "run one.wav");
  assert_string_equal(offered("diagram duffing -o ru"), "run one.wav");
  assert_string_equal(offered("diagram duffing c = ru"), "");
}

static void man_page_has_every_flag_and_example(void **state) {
  (void)state;
  assert_string_equal(
      output_of("grep -c '^\\.TP' " PACKAGING "/graze.1"),
      text_of("%ld\n", 5 + strtol(output_of("grep -c '^  -' " PACKAGING "/help.txt"), NULL,
                                  10))); /* and 3 lists of names, 2 folders */
  const char *page = output_of("sed 's/\\\\&//g; s/\\\\-/-/g' " PACKAGING "/graze.1");
  assert_contains(page, "\\fB--keep K\\fR\nrecord the last K of them");
  assert_contains(page, "\\fB--sweep NAME=FROM:TO:POINTS\\fR\nthe parameter");
  assert_contains(page, ".SS graze mill probability\n");
  assert_contains(page, ".EX\ngraze mill cuts long4 > my.cut\n.EE");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(completes_commands_and_flags),
      cmocka_unit_test(completes_choices),
      cmocka_unit_test(completes_names_and_files),
      cmocka_unit_test(man_page_has_every_flag_and_example),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
