/* Every value of Eren (2011) in the planning reference table, and the real slot cuts. */
#include "tests/shell.h"

enum { DRAWS = 40000, REFERENCE_ROWS = 188 };

static const char *const names[] = {"Al6061", "Steel1018", "SS304", "TiGrade2"};
static const double speeds[] = {3819, 4000, 2400, 1800}, chips[] = {0.0508, 0.0254, 0.0254, 0.0127};

static const char *data(const char *name) {
  return shared_path(text_of("planning/data/eren_%s.csv", name));
}

static void set(graze_cut *cut, const char *key, const char *value) {
  assert_true(graze_cut_set(cut, key, value, NULL));
}

static graze_table *calibrated(const char *name, const char *where, bool statistics) {
  graze_calibrate_options options = graze_calibrate_defaults();
  options.table = data(name), options.where = where, options.statistics = statistics;
  graze_error error;
  return kept(graze_mill_calibrate(&options, &error), &error);
}

static size_t coefficient_in(const char *text) {
  static const char *const all[] = {"Ktc", "Kte", "Krc", "Kre"};
  size_t i = 0;
  while (i < 3 && strncmp(text, all[i], 3) != 0) i++;
  return i;
}

/* The rows of one table, and the first `more` of the other cutters. */
static const char *pool_file(const graze_table *rows, size_t more) {
  const graze_table *others = more ? calibrated("other_cutters", NULL, false) : NULL;
  const char *text = "ktc_mpa,kte_n_per_mm,krc_mpa,kre_n_per_mm\n";
  size_t own = graze_table_rows(rows);
  for (size_t i = 0; i < own + more; i++)
    for (int j = 0; j < 4; j++)
      text = text_of("%s%.8g%c", text,
                     graze_table_number(i < own ? rows : others, i < own ? i : i - own, j),
                     j < 3 ? ',' : '\n');
  return write_text("pool.csv", text);
}

/* Without calibrations it is the bundled material. */
static graze_table *forces(int material, const char *calibrations, graze_force_options options) {
  graze_error error;
  const char *text = "[tool]\nteeth = 1\ndiameter = 12.7 mm\nhelix = 12 deg\n[cut]\n"
                     "direction = down\nimmersion = 0.5\ndepth = 3.175 mm\n";
  graze_cut *cut = graze_cut_load(write_text("test.cut", text), &error);
  if (!options.peaks) set(cut, "feed", text_of("%.9g mm", chips[material] * PI / 2));
  set(cut, calibrations ? "calibrations" : "material",
      calibrations ? calibrations : names[material]);
  graze_table *table = graze_mill_force(cut, &options, &error);
  graze_cut_free(cut);
  return kept(table, &error);
}

static const graze_table *peaks_of(const char *name, bool student, int material) {
  graze_force_options options = graze_force_defaults();
  options.draws = DRAWS, options.student = student;
  options.ratios = strstr(name, "independent")  ? GRAZE_RATIOS_INDEPENDENT
                   : strstr(name, "correlated") ? GRAZE_RATIOS_CORRELATED
                                                : GRAZE_RATIOS_NONE;
  const char *file = NULL, *where = text_of("material=%s", names[material]);
  if (strstr(name, "group 1") || strstr(name, "group 3"))
    where = text_of("%s,speed=%g", where, speeds[material]);
  if (strstr(name, "group 1") || strstr(name, "group 2"))
    where = text_of("%s,immersion=0.5", where);
  if (strstr(name, "group") || strstr(name, "T4.12"))
    file = pool_file(calibrated("coefficients", where, false),
                     strstr(name, "T4.12") ? (size_t)number_after(name, "n=") - 69 : 0);
  return forces(material, file, options);
}

/* The rows of a case follow one another, and share its draws. */
static double peak_value(const char *name, const char *quantity, int material) {
  static struct {
    const char *name;
    const graze_table *table;
  } latest[2];
  bool student = strstr(quantity, "Student");
  if (!latest[student].name || strcmp(latest[student].name, name) != 0) {
    latest[student].name = text_of("%s", name);
    latest[student].table = peaks_of(name, student, material);
  }
  return cell(latest[student].table, 0,
              strstr(quantity, "mean") ? "peak_mean_n"
              : strstr(quantity, "sd") ? "peak_sd_n"
                                       : "safety_factor");
}

static double validation_peaks_above(int material) {
  graze_force_options options = graze_force_defaults();
  options.draws = DRAWS, options.peaks = data("validation_peaks");
  options.where = text_of("material=%s", names[material]);
  const graze_table *repeats =
      calibrated("coefficients", text_of("%s,repeat=1:3", options.where), false);
  const graze_table *checked = forces(material, pool_file(repeats, 0), options);
  assert_int_equal(graze_table_rows(repeats), 36);
  assert_int_equal(graze_table_rows(checked), 144);
  int above = 0;
  for (size_t row = 0; row < 144; row++) above += !strcmp(word(checked, row, "band"), "above");
  return above;
}

/* Method 1 holds the mean chip, and method 2 the force. */
static graze_table *case_study(int method, double speed, double immersion, const char *key,
                               const char *value) {
  graze_error error;
  graze_cut *cut = graze_cut_load("eren", &error);
  graze_feed_options options = graze_feed_defaults();
  options.sweep = (graze_sweep){"speed", speed, speed, 1}; /* which spares the curve to draw */
  set(cut, "immersion", text_of("%g", immersion));
  set(cut, "max_deflection", "1 mm");
  if (method == 1) options.max_mean_chip_mm = 0.03175;
  if (method == 2) set(cut, "max_force", "468 N");
  if (key) set(cut, key, value);
  graze_table *table = graze_mill_feed(cut, &options, &error);
  graze_cut_free(cut);
  return kept(table, &error);
}

static double case_peaks_above(int method) {
  double lowest = INFINITY;
  for (int i = 1; i <= 4; i++)
    lowest =
        smaller(lowest, cell(case_study(method, 3000, i / 4.0, NULL, NULL), 0, "peak_upper_n"));
  assert_close(lowest, method == 1 ? 645 : 468, 1);
  int above = 0, count = 0;
  for (const char *line = read_file(data("case_study_peaks")); (line = strchr(line, '\n'));) {
    if (*++line != '0' + method) continue;
    for (int i = 0; i < 13; i++) line = strchr(line, ',') + 1;
    count++, above += strtod(line, NULL) > lowest;
  }
  assert_int_equal(count, 32);
  return above;
}

static double case_value(const char *name, const char *quantity) {
  if (strstr(name, "C.1")) return case_peaks_above(strstr(name, "C.15") ? 1 : 2);
  if (strstr(quantity, "stress"))
    return cell(case_study(2, 3000, 1, NULL, NULL), 0, "stress_limit_n");
  if (strstr(quantity, "deflection"))
    return cell(
        case_study(2, 3000, 1, "max_deflection", text_of("%g mm", number_after(quantity, "("))), 0,
        "deflection_limit_n");
  double immersion = number_after(name, "immersion");
  if (strstr(name, "method 1"))
    return cell(case_study(1, 3000, immersion, NULL, NULL), 0, "peak_n");
  return cell(case_study(strstr(name, "T5.5") ? 1 : 2, strtod(name + strlen("Eren T5.5"), NULL),
                         immersion, strstr(name, "no runout") ? "runout" : NULL, "0"),
              0, "feed_rate_mm_per_min");
}

static double value_of(const char *name, const char *quantity) {
  int material = 1;
  for (int i = 0; i < 4; i++)
    if (strstr(name, names[i])) material = i;
  if (strstr(name, "T3.2"))
    return graze_table_number(calibrated("table_3_2", NULL, false), 0,
                              (int)coefficient_in(quantity));
  if (strstr(name, "App B"))
    return cell(calibrated("coefficients", "material=Steel1018,repeat=1:3", true),
                coefficient_in(quantity + 5), "mean");
  if (strncmp(quantity, "corr", 4) == 0) {
    const char *where = text_of("material=%s,speed=%g,immersion=%g", names[material],
                                speeds[material], number_after(name, "immersion"));
    return cell(calibrated("coefficients", where, true), coefficient_in(quantity + 5),
                text_of("corr_k%s", quantity + 10));
  }
  if (strstr(name, "T6.1")) {
    graze_error error;
    const graze_table *library = kept(graze_mill_materials(NULL, &error), &error);
    const char *ratio = strstr(quantity, "Krc") ? "cutting_ratio" : "edge_ratio";
    return *quantity == 'm' ? cell(library, material, ratio)
                            : pow(cell(library, material, text_of("%s_sd", ratio)), 2);
  }
  if (strstr(name, "C.17")) return validation_peaks_above(material);
  return strstr(name, "T4.") || strstr(name, "T6.2") ? peak_value(name, quantity, material)
                                                     : case_value(name, quantity);
}

static void reference_values_match(void **state) {
  (void)state;
  int count = 0, wrong = 0;
  for (const char *line = read_file(shared_path("planning/reference.tsv"));
       (line = strstr(line, "\nEren")); count++) {
    char name[100], quantity[100], value[32], band[32];
    assert_int_equal(sscanf(++line, "%99[^\t]\t%99[^\t]\t%*[^\t]\t%31[^\t]\t%*[^\t]\t%31[^\t]",
                            name, quantity, value, band),
                     4);
    double expected = strtod(value, NULL), found = value_of(name, quantity);
    double tolerance = strtod(band, NULL) * (strchr(band, '%') ? fabs(expected) / 100 : 1);
    if (fabs(found - expected) <= tolerance) continue;
    print_error("%s, %s: %g is not %s within %s\n", name, quantity, found, value, band);
    wrong++;
  }
  assert_int_equal(wrong, 0);
  assert_int_equal(count, REFERENCE_ROWS);
}

static void mean_forces_give_a_row_for_each_calibration(void **state) {
  (void)state;
  const graze_table *all = calibrated("mean_forces", NULL, false);
  assert_int_equal(graze_table_rows(all), 153);
  for (size_t row = 0; row < 153; row += 8) {
    const graze_table *published = calibrated(
        "coefficients",
        text_of("material=%s,repeat=%s,speed=%g,immersion=%g", word(all, row, "material"),
                word(all, row, "repeat"), cell(all, row, "speed_rpm"), cell(all, row, "immersion")),
        false);
    assert_close(cell(all, row, "ktc_mpa") / cell(published, 0, "ktc_mpa"), 1, 0.01);
  }
}

/* In a slot the mean force is Z b (ktc f / 4 + kte / pi). The value is from a straight line through
 * the plain means of the three files, by numpy. */
static void slot_recordings_calibrate(void **state) {
  (void)state;
  const char *start = shared_path("recordings/dynoware/n6000_f");
  const char *out = output_of(text_of(
      "graze mill calibrate '%s300_ap3_ae25.csv' '%s900_ap3_ae25.csv' '%s1500_ap3_ae25.csv' "
      "--feeds 300mm/min,900mm/min,1500mm/min teeth=2 speed=6000rpm depth=3mm immersion=1 "
      "--axes Fy,Fx",
      start, start, start));
  assert_close(strtod(strchr(out, '\n'), NULL) / 984.8, 1, 0.01);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(reference_values_match),
      cmocka_unit_test(mean_forces_give_a_row_for_each_calibration),
      cmocka_unit_test(slot_recordings_calibrate),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
