/* Closing sentences, where the simulation and linear stability disagree and where they do not.
 * The motions are those that plain time stepping, with 800 steps a pass and 30 slices, gave. */
#include "tests/shell.h"

#define GRID "--sweep speed=5900:5900:1 --sweep depth=3.5:4:2"

static const char STEEL[] =
    "[tool]\ndiameter = 12 mm\nteeth = 3\nhelix = 30 deg\n[material]\nmaterial = Steel1018\n"
    "[cut]\ndirection = down\nradial_depth = 1.2 mm\nfeed = 0.05 mm\n[cost]\ncube = 40 mm\n"
    "machine_rate = 90 $/h\ntool_cost = 60 $\nrevenue = 200 $\n[life]\nlife_constant = 2e6 min\n"
    "speed_exponent = -1.6\n[mode]\ndirection = x\nfrequency = 900 Hz\nstiffness = 8 N/um\n"
    "damping = 3 %\n[mode]\ndirection = y\nfrequency = 950 Hz\nstiffness = 9 N/um\ndamping = 3 %\n";

static const char *closing(const char *command, const char *rest) {
  write_text("steel.cut", STEEL);
  outcome run = shell(text_of("graze mill %s steel.cut %s", command, rest));
  assert_int_equal(run.status, 0);
  const char *last = run.err;
  for (const char *next; *last && (next = strstr(last + 1, "graze: "));) last = next;
  return last;
}

/* It holds at 2 mm, and chatters at 3 mm and, with a peak of 840 N, at 4 mm. */
static void every_command_tells_of_chatter_below_the_limit(void **state) {
  (void)state;
  static const char *const cases[][2] = {{"stability", "speed=5900rpm depth=4mm"},
                                         {"sle", "speed=5900rpm depth=4mm"},
                                         {"decide", GRID},
                                         {"regions", GRID},
                                         {"probability", GRID " --draws 100"},
                                         {"next", GRID " --draws 100"},
                                         {"stability", "speed=5900rpm depth=1mm"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    const char *sentence = closing(cases[i][0], cases[i][1]);
    assert_contains(sentence, "; but in simulation");
    assert_close(number_after(sentence, "to hold at that speed is "), 2.5, 0.5);
    if (i < 4) assert_close(number_after(sentence, "a peak of "), 840, 17);
  }
  /* So does 3.5 mm at 4770 rpm, where the error vanishes. */
  assert_contains(closing("pareto", "--sweep speed=4769:4771:2"), "; but in simulation");
}

static void a_cut_that_holds_meets_no_objection(void **state) {
  (void)state;
  assert_null(strstr(closing("stability", "speed=5900rpm depth=4mm kte=0 kre=0"), "simulation"));
  assert_null(strstr(closing("decide", "speed=5900rpm depth=1.5mm"), "simulation"));
  assert_null(strstr(closing("sle", "speed=5900rpm depth=1mm runout=40um"), "simulation"));
}

static void a_test_that_was_stable_outweighs_the_simulation(void **state) {
  (void)state;
  const char *tests = "rpm,depth_mm,result\n5900,4,stable\n";
  write_text("tests.csv", tests);
  assert_null(strstr(closing("next", GRID " --draws 100 --tests tests.csv"), "simulation"));
}

static void a_motion_that_locks_to_the_changing_speed_is_no_quiet_cut(void **state) {
  (void)state;
  const char *cut = "long2v rva=0.2 rvf=0.2 speed=5000rpm depth=2mm";
  assert_contains(shell(text_of("graze mill stability %s", cut)).err, "it shakes in step with");
  assert_contains(shell(text_of("graze mill simulate %s --summary", cut)).err, "no quiet cut");
}

/* So shallow a cut hardly bends the tool, and the wall lies where the furthest tooth reaches. */
static void with_runout_the_summary_has_the_error_of_the_deepest_tooth(void **state) {
  (void)state;
  write_text("steel.cut", STEEL);
  const char *error = output_of("graze mill simulate steel.cut speed=5900rpm depth=0.001mm "
                                "runout=30um --summary | tail -n 1 | cut -d, -f10");
  assert_close(strtod(error, NULL), -30, 0.1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_command_tells_of_chatter_below_the_limit),
      cmocka_unit_test(a_cut_that_holds_meets_no_objection),
      cmocka_unit_test(a_test_that_was_stable_outweighs_the_simulation),
      cmocka_unit_test(a_motion_that_locks_to_the_changing_speed_is_no_quiet_cut),
      cmocka_unit_test(with_runout_the_summary_has_the_error_of_the_deepest_tooth)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
