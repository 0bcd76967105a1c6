/* Bifurcation points and curves. Reference values are closed forms, or come from an independent
 * solver in extended precision. */
#include "tests/diagrams.h"

/* The row of the nth point of a kind. */
static size_t row_of(const graze_table *table, const char *kind, int skipped) {
  for (size_t row = 0; row < graze_table_rows(table); row++)
    if (strcmp(word(table, row, "point"), kind) == 0 && skipped-- == 0) return row;
  fail_msg("too few %s points", kind);
  return 0;
}

static double place_of(const graze_table *table, const char *kind, int skipped) {
  return graze_table_number(table, row_of(table, kind, skipped), 0);
}

static const char *points_of(const graze_table *table) {
  const char *points = "";
  for (size_t row = 0; row < graze_table_rows(table); row++)
    if (*word(table, row, "point"))
      points = text_of("%s%s%s", points, *points ? " " : "", word(table, row, "point"));
  return points;
}

static void hard_beam_has_its_four_doublings(void **state) {
  const double doublings[][2] = {
      {30, 33.974387}, {55, 59.383628}, {80, 84.922029}, {106, 110.484594}};
  for (int i = 0; i < LENGTH_OF(doublings); i++) {
    graze_table *branches = CONTINUE(model_of("beam-hard", ""),
                                     {"frequency", doublings[i][0], doublings[i][1] + 0.3, 20},
                                     .engine = engine_of(state));
    size_t flip = row_of(branches, "flip", 0);
    assert_string_equal(points_of(branches), "flip");
    assert_close(cell(branches, flip, "frequency"), doublings[i][1], 1e-6);
    assert_close(cell(branches, flip - 1, "stable") - cell(branches, flip + 1, "stable"), 1, 0);
    assert_close(last_cell(branches, "period"), 2 * (i + 1), 0);
    assert_close(last_cell(branches, "stable"), 1, 0);
  }
}

/* At the resonance near 51.2 Hz the impact passes the strobe, so the strobed speed jumps. */
static void branch_goes_on_where_an_impact_passes_the_strobe(void **state) {
  (void)state;
  graze_table *branch = CONTINUE(model_of("beam-hard", ""), {"frequency", 50, 70, 0}, .depth = -1);
  assert_close(place_of(branch, "flip", 0), 59.383628, 1e-6);
}

static void soft_beam_doubles_undoubles_and_grazes(void **state) {
  (void)state;
  graze_table *branches = CONTINUE(model_of("beam-soft", ""), {"frequency", 35.9, 31.6, 0});
  assert_close(place_of(branches, "flip", 0), 32.692124, 1e-6);
  assert_close(place_of(branches, "flip", 1), 32.593087, 1e-6);
  /* The force dips to zero in mid-contact. Shooting on SciPy's DOP853 gives it the least values
   * 8.57451e-4 N at 31.7575 Hz and 1.13434e-4 N at 31.75735 Hz. */
  size_t grazing = row_of(branches, "grazing", 0);
  assert_close(cell(branches, grazing, "frequency"),
               31.75735 - 0.00015 * 1.13434 / (8.57451 - 1.13434), 1e-6);
  assert_string_equal(word(branches, grazing, "contact"), "F");
  assert_close(cell(branches, grazing + 1, "impacts") - cell(branches, grazing - 1, "impacts"), 1,
               0);
  /* The doubled branch runs from one flip to the other, once. */
  assert_close(last_cell(branches, "branch"), 2, 0);
  assert_close(last_cell(branches, "frequency"), 32.593087, 1e-4);
  assert_close(place_of(CONTINUE(model_of("beam-soft", ""), {"frequency", 26, 28, 0}), "flip", 0),
               27.704779, 1e-6);
}

static void doubled_start_leads_back_to_its_flip(void **state) {
  (void)state;
  graze_table *branches = CONTINUE(model_of("beam-hard", ""), {"frequency", 59.8, 55, 0});
  assert_string_equal(points_of(branches), "flip");
  assert_close(place_of(branches, "flip", 0), 59.383628, 1e-6);
}

static void ball_folds_and_doubles_to_the_chosen_depth(void **state) {
  graze_table *branches =
      CONTINUE(model_of("bouncing-ball", "amplitude=1.3"), {"amplitude", 1, 1.7, 0}, .depth = 2,
               .engine = engine_of(state));
  assert_close(place_of(branches, "fold", 0), PI / 3, 1e-10);
  assert_close(place_of(branches, "flip", 0), 1.5268237005, 1e-10);
  assert_close(greatest_of(branches, "period"), 4, 0);
  branches = CONTINUE(model_of("bouncing-ball", "amplitude=1.3"), {"amplitude", 1, 1.7, 0},
                      .depth = -1, .engine = engine_of(state));
  assert_close(greatest_of(branches, "period"), 1, 0);
}

static void oscillator_of_budd_and_dux_doubles(void **state) {
  graze_table *branches = CONTINUE(model_of("impact-oscillator", "c=0 wall=0"),
                                   {"omega", 2, 2.7, 0}, .engine = engine_of(state));
  assert_close(place_of(branches, "flip", 0), 2.6533477279, 1e-10);
}

static void valve_has_its_hopf_and_grazing_points(void **state) {
  graze_table *branches =
      CONTINUE(model_of("relief-valve", ""), {"q", 10, 7.4, 30}, .engine = engine_of(state));
  assert_string_equal(points_of(branches), "hopf grazing");
  assert_close(place_of(branches, "hopf", 0), 8.4911176352, 1e-9);
  assert_close(place_of(branches, "grazing", 0), 7.55721097, 1e-8);
  branches = CONTINUE(model_of("relief-valve", ""), {"q", 8, 9, 30}, .engine = engine_of(state));
  assert_string_equal(points_of(branches), "hopf");
  assert_close(place_of(branches, "hopf", 0), 8.4911176352, 1e-9);
}

static void grazing_is_found_from_both_sides_with_its_map(void **state) {
  for (int i = 0; i < 2; i++) {
    graze_table *branch =
        CONTINUE(model_of("impact-oscillator", ""), {"amplitude", i ? 1 : 0.05, i ? 0.05 : 1, 30},
                 .engine = engine_of(state));
    size_t row = row_of(branch, "grazing", 0);
    /* The free orbit is 10 A sin t, and the gap's acceleration at grazing is 1. */
    double frequency = sqrt(1 - 0.0025), decay = exp(-0.1 * PI);
    assert_close(cell(branch, row, "amplitude"), 0.1, 1e-11);
    assert_close(cell(branch, row, "nordmark_alpha"), 2 * decay * cos(2 * PI * frequency), 1e-9);
    assert_close(cell(branch, row, "nordmark_gamma"), decay * decay, 1e-9);
    assert_close(cell(branch, row, "nordmark_root"),
                 1.8 * sqrt(2) * decay * sin(2 * PI * frequency) / frequency, 1e-9);
    assert_close(cell(branch, row, "nordmark_slope"), -10, 1e-8);
    assert_close(last_cell(branch, "amplitude"), i ? 0.05 : 1, 0);
    assert_close(last_cell(branch, "impacts"), !i, 0);
  }
}

/* With heavy damping the multipliers are real, and the leading one is exp(-2 pi rate / omega). */
static void predictions_of_the_square_root_map_come_true(void **state) {
  (void)state;
  static const char *const cases[][3] = {{"c=2.5 omega=10", "robust chaos", "chaotic"},
                                         {"c=2.5 omega=1.5", "no chaos", "periodic"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    const graze_model *model = model_of("impact-oscillator", cases[i][0]);
    double omega = i ? 1.5 : 10, grazing = hypot(1 - omega * omega, 2.5 * omega);
    graze_table *branch = CONTINUE(model, {"amplitude", 0.9 * grazing, 1.001 * grazing, 0});
    assert_close(place_of(branch, "grazing", 0), grazing, 1e-10 * grazing);
    assert_contains(word(branch, row_of(branch, "grazing", 0), "note"), cases[i][1]);
    graze_table *summary = DIAGRAM(model, {"amplitude", 1.00001 * grazing, 1.0001 * grazing, 10},
                                   .cycles = 3000, .summary = true);
    for (size_t row = 0; row < 10; row++)
      assert_string_equal(word(summary, row, "motion"), cases[i][2]);
  }
}

static void both_walls_may_graze_at_once(void **state) {
  (void)state;
  graze_table *branch = CONTINUE(model_of("two-sided", ""), {"omega", 3, 1.5, 0});
  double omega = place_of(branch, "grazing", 0);
  assert_close(hypot(1 - omega * omega, 0.1 * omega), 2, 1e-10);
  assert_close(last_cell(branch, "impacts"), 2, 0);
}

static void torus_and_pitchfork_are_located(void **state) {
  (void)state;
  /* In a frame that turns with the forcing, x and y have the eigenvalues a - 1 +- 0.3 i. */
  graze_model *model =
      model_of("param a = 0; state x = 0.1; state y; state z; period 2*pi; let r = x^2 + y^2\n"
               "x' = (a - 1 - r)*x - 0.3*y; y' = (a - 1 - r)*y + 0.3*x; z' = cos(t) - z",
               "");
  graze_table *branches = CONTINUE(model, {"a", 0.5, 1.7, 0});
  assert_string_equal(points_of(branches), "torus");
  assert_close(place_of(branches, "torus", 0), 1, 1e-10);
  model = model_of(
      "param a = 0; state x = 0.1; state z; period 2*pi; x' = (a - z^2)*x - x^3; z' = cos(t) - z",
      "");
  branches = CONTINUE(model, {"a", 0, 0.7, 0});
  assert_string_equal(points_of(branches), "branch");
  assert_close(place_of(branches, "branch", 0), 0.25, 1e-9);
  assert_close(last_cell(branches, "branch"), 3, 0);
  assert_close(least_of(branches, "x"), -greatest_of(branches, "x"), 1e-9);
}

static void equilibria_go_round_their_folds(void **state) {
  (void)state;
  graze_table *branch =
      CONTINUE(model_of("param a = 0; state x; x' = a + x - x^3", ""), {"a", -1, 1, 0});
  assert_string_equal(points_of(branch), "fold fold");
  assert_close(place_of(branch, "fold", 0), 2 / sqrt(27), 1e-10);
  assert_close(place_of(branch, "fold", 1), -2 / sqrt(27), 1e-10);
}

static void lorenz_has_its_pitchfork_hopf_points_and_homoclinic_end(void **state) {
  (void)state;
  graze_model *model = model_of("param r = 1; state x = 1; state y = 1; state z = 1\n"
                                "x' = 10*(y - x); y' = x*(r - z) - y; z' = x*y - 8/3*z",
                                "");
  graze_table *branches = CONTINUE(model, {"r", 0.5, 30, 0});
  assert_string_equal(points_of(branches), "branch hopf hopf end end");
  assert_close(place_of(branches, "branch", 0), 1, 1e-9);
  assert_close(place_of(branches, "hopf", 1), 470.0 / 19, 1e-9);
  assert_close(place_of(branches, "end", 0), 13.9266, 1e-2);
  assert_close(place_of(CONTINUE(model, {"r", 10, 0.5, 0}), "branch", 0), 1, 1e-9);
}

static void neuron_keeps_spiking_along_its_branch(void **state) {
  graze_model *model = model_of("param I = 2; state u; u' = I - u; when u - 1 rises: u = 0", "");
  graze_table *branch = CONTINUE(model, {"I", 3, 1.1, 20}, .engine = engine_of(state));
  assert_close(last_cell(branch, "I"), 1.1, 0);
  for (size_t row = 0; row < graze_table_rows(branch); row++)
    assert_close(cell(branch, row, "period"), -log(1 - 1 / cell(branch, row, "I")), 1e-9);
}

/* Without an impact, a linear oscillator has only its forced response. */
static void doubled_branch_does_not_go_on_as_its_parent(void **state) {
  (void)state;
  graze_table *branches =
      CONTINUE(model_of("impact-oscillator", "c=0.002 wall=200"), {"omega", 0.3, 10, 0});
  for (size_t row = 0; row < graze_table_rows(branches); row++)
    if (cell(branches, row, "impacts") == 0 && cell(branches, row, "period") > 1)
      assert_close(cell(branches, row, "x") * cell(branches, row, "x") +
                       pow(cell(branches, row, "v") / cell(branches, row, "omega"), 2),
                   200 * 200, 1);
}

static void wide_sweep_does_not_step_over_a_tongue(void **state) {
  (void)state;
  graze_model *model = model_of("param d = 1; state x = 0.01; state v; period 2*pi; x' = v; v' = "
                                "-0.02*v - (d + 0.2*cos(t))*x",
                                "");
  assert_string_equal(points_of(CONTINUE(model, {"d", 100, 0.05, 0}, .depth = -1)), "flip flip");
}

static void closed_branch_is_followed_once(void **state) {
  (void)state;
  graze_table *branch =
      CONTINUE(model_of("param a = 0; state x; x' = 1 - a^2 - x^2", "a=0.3"), {"a", -2, 2, 0});
  assert_string_equal(points_of(branch), "fold fold");
}

static void branch_that_cannot_go_on_says_why_and_keeps_its_rows(void **state) {
  (void)state;
  graze_model *model = model_of(
      "param a = 0; state x = 1; state v; force F = impact(x, 0.5); x' = v; v' = F + a - x - v",
      "");
  graze_table *branch = CONTINUE(model, {"a", 1, -1, 0});
  assert_string_equal(points_of(branch), "end");
  assert_close(last_cell(branch, "a"), 0, 1e-6);
  assert_contains(graze_table_note(branch, 0), "'F'");
}

static void assert_spans(const graze_table *curves, const char *name, double low, double high) {
  assert_close(least_of(curves, name), low, 0);
  assert_close(greatest_of(curves, name), high, 0);
}

static void curves_of_the_ball_follow_their_closed_forms(void **state) {
  (void)state;
  graze_table *curves = CONTINUE(model_of("bouncing-ball", "amplitude=1.3"),
                                 {"amplitude", 0.1, 2.4, 0}, {"e", 0.2, 0.8, 0}, -1);
  assert_close(last_cell(curves, "branch"), 2, 0);
  assert_spans(curves, "e", 0.2, 0.8);
  for (size_t row = 0; row < graze_table_rows(curves); row++) {
    double e = cell(curves, row, "e"), fold = PI * (1 - e) / (1 + e);
    double flip = hypot(fold, 2 * (1 + e * e) / ((1 + e) * (1 + e)));
    assert_close(cell(curves, row, "amplitude"),
                 strcmp(word(curves, row, "point"), "fold") == 0 ? fold : flip, 1e-9);
  }
}

static void grazing_curve_follows_the_linear_response(void **state) {
  (void)state;
  graze_table *curves = CONTINUE(model_of("impact-oscillator", "omega=1.5"),
                                 {"amplitude", 0.01, 4, 0}, {"omega", 0.7, 2, 0}, -1);
  double lowest = INFINITY;
  for (size_t row = 0; row < graze_table_rows(curves) && cell(curves, row, "branch") == 1; row++) {
    double omega = cell(curves, row, "omega");
    assert_string_equal(word(curves, row, "point"), "grazing");
    assert_close(cell(curves, row, "amplitude"), hypot(1 - omega * omega, 0.1 * omega), 1e-9);
    lowest = smaller(lowest, omega);
  }
  assert_close(lowest, 0.7, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ON_BOTH_ENGINES(hard_beam_has_its_four_doublings),
      cmocka_unit_test(branch_goes_on_where_an_impact_passes_the_strobe),
      cmocka_unit_test(soft_beam_doubles_undoubles_and_grazes),
      cmocka_unit_test(doubled_start_leads_back_to_its_flip),
      ON_BOTH_ENGINES(ball_folds_and_doubles_to_the_chosen_depth),
      ON_BOTH_ENGINES(oscillator_of_budd_and_dux_doubles),
      ON_BOTH_ENGINES(valve_has_its_hopf_and_grazing_points),
      ON_BOTH_ENGINES(grazing_is_found_from_both_sides_with_its_map),
      cmocka_unit_test(predictions_of_the_square_root_map_come_true),
      cmocka_unit_test(both_walls_may_graze_at_once),
      cmocka_unit_test(torus_and_pitchfork_are_located),
      cmocka_unit_test(equilibria_go_round_their_folds),
      cmocka_unit_test(lorenz_has_its_pitchfork_hopf_points_and_homoclinic_end),
      ON_BOTH_ENGINES(neuron_keeps_spiking_along_its_branch),
      cmocka_unit_test(doubled_branch_does_not_go_on_as_its_parent),
      cmocka_unit_test(wide_sweep_does_not_step_over_a_tongue),
      cmocka_unit_test(closed_branch_is_followed_once),
      cmocka_unit_test(branch_that_cannot_go_on_says_why_and_keeps_its_rows),
      cmocka_unit_test(curves_of_the_ball_follow_their_closed_forms),
      cmocka_unit_test(grazing_curve_follows_the_linear_response),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
