#include "tests/support.h"

#include <iconv.h>

static double value_of(const char *expression) {
  graze_error error;
  graze_model *model =
      model_of(text_of("param p = %s; param x = 3; state y; y' = 0", expression), "");
  return cell(kept(graze_model_describe(model, &error), &error), 0, "value");
}

static void expressions_follow_the_usual_rules(void **state) {
  (void)state;
  const struct {
    const char *text;
    double value;
  } cases[] = {{"-x^2", -9},
               {"2^x^2", 512},
               {"2^-1", 0.5},
               {"1 - 2 - x", -4},
               {"12/x/2", 2},
               {"1 + 2*x", 7},
               {"(-2)^x", -8},
               {".5e1 + 2.", 7},
               {"2**x", 8},
               {"cos(pi)", -1},
               {"SQRT(x*12)", 6},
               {"sign(x - 3)", 0},
               {"min(x, 2) + max(x, 4)", 6},
               {"floor(-x/2)", -2},
               {"abs(1 - x)", 2},
               {"if(x < 3, 1, 2)", 2},
               {"if(x <= 3, 1, 2)", 1},
               {"if(x > 3, 1, 2)", 2},
               {"if(x >= 3, 1, 2)", 1},
               {"if(x >= 4, 1, 2)", 2},
               {"(1 +  # a comment\n 2)", 3},
               {"5 − x × 2", -1}};
  for (int i = 0; i < LENGTH_OF(cases); i++)
    check_close(value_of(cases[i].text), cases[i].value, 0, cases[i].text, __FILE__, __LINE__);
}

static void statements_come_in_any_order_and_overrides_carry_through(void **state) {
  (void)state;
  graze_model *model =
      model_of("output y = 2*x [m]\nx' = -rate*x + u\nlet rate = e\nstate x = start\n"
               "param start = 2*e\ninput u\nparam e = 1",
               "e=2");
  assert_close(last_cell(history_of(model, GRAZE_ENGINE_AUTO, 1), "y"), 8 * exp(-2), 1e-14);
}

static void mistake_shows_its_place_and_the_nearest_name(void **state) {
  (void)state;
  graze_error error;
  assert_null(graze_model_parse(
      "param ω = 2; param stiffness = 1\nstate x\n\tx' = ω - stifness*x\n", "a.model", &error));
  assert_int_equal(error.status, GRAZE_BAD_INPUT);
  assert_string_equal(error.message,
                      "a.model:3:11: unknown name 'stifness'; did you mean 'stiffness'?\n"
                      "\tx' = ω - stifness*x\n\t         ^");
}

static void mistakes_are_named(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"state y", "2:7: 'y' has no equation"},
      {"y' = 1", "2:1: unknown name 'y'"},
      {"x' = 2", "2:1: 'x' has two equations"},
      {"param x = 1", "2:7: 'x' is already declared, on line 1"},
      {"param t = 1", "'t' is built in"},
      {"let a = b; let b = a", "defined in terms of itself"},
      {"param a = x", "2:11: a param must be constant"},
      {"period t", "the period must be constant"},
      {"param a = 1,5", "2:12: a number has no comma"},
      {"param a = 3 kg", "a unit goes in brackets"},
      {"param a = (1 + 2\nparam b = 1", "2:11: this '(' is never closed"},
      {"param a = 1)", "has no '('"},
      {"param a = 1 +", "expected a number"},
      {"param a = 1e999", "too large"},
      {"parm a = 1", "did you mean 'param'?"},
      {"a = 1", "say what 'a' is"},
      {"% note", "a comment starts with '#'"},
      {"let a = sinn(x)", "did you mean 'sin'?"},
      {"let a = min(x)", "the form is min(a, b)"},
      {"let a = if(x, 1, 2)", "expected <, <=, > or >="},
      {"let a = x(2)", "is a '*' missing?"},
      {"let a = x'", "a derivative cannot be used"},
      {"let a = delayed(x, x)", "a delay must be constant"},
      {"let a = impact(x, 1)", "a line of its own"},
      {"state y; y'' = 1", "first order"},
      {"force F = impakt(x, 1)", "did you mean 'impact'?"},
      {"force F = impact(x, 1)", "2:7: the force 'F' appears in no equation"},
      {"force F = impact(x + F, 1)", "the gap may not depend on a force"},
      {"when x > 1: x = 0", "expected 'falls', 'rises' or 'crosses'"},
      {"param a = 1; when x falls: a = 0", "only a state can go here"},
      {"section peak:z", "unknown name 'z'"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    graze_error error;
    assert_null(graze_model_parse(text_of("state x; x' = 1\n%s\n", cases[i][0]), "m", &error));
    assert_contains(error.message, cases[i][1]);
  }
}

static const char *repeated(const char *part, int count) {
  size_t length = strlen(part);
  char *text = calloc(length * count + 1, 1);
  for (int i = 0; text && i < count; i++) snprintf(text + i * length, length + 1, "%s", part);
  const char *copy = text_of("%s", text ? text : "");
  free(text);
  return copy;
}

static void input_past_a_limit_is_refused(void **state) {
  (void)state;
  const char *const texts[] = {
      text_of("state x; x' = %s1%s", repeated("(", 5000), repeated(")", 5000)),
      text_of("state x; x' = %sx", repeated("-", 100000)),
      text_of("state x; x' = x%s", repeated("^x", 100000)), text_of("state %s", repeated("x", 64)),
      repeated("# padding\n", 110000)};
  for (int i = 0; i < LENGTH_OF(texts); i++) {
    graze_error error;
    assert_null(graze_model_parse(texts[i], "m", &error));
    assert_contains(error.message, "limit");
  }
  graze_model *long_sum = model_of(text_of("state x; x' = 0%s", repeated(" + t", 20000)), "");
  assert_close(last_cell(history_of(long_sum, GRAZE_ENGINE_AUTO, 1), "x"), 10000, 1e-8);
}

static void damaged_text_gives_a_model_or_a_place(void **state) {
  (void)state;
  uint64_t seed = 3;
  const char *whole = graze_catalogue_text("friction-belt", NULL), *signs = "()[],:;'=^#\n-.e1x <";
  char text[4096];
  for (int i = 0; i < 3000; i++) {
    int length = snprintf(text, sizeof text, "%s", whole);
    for (int j = 0; j <= i % 4; j++)
      text[(int)random_between(&seed, 0, length)] = signs[(int)random_between(&seed, 0, 20)];
    graze_error error;
    graze_model *model = graze_model_parse(text, "m", &error);
    if (!model) assert_contains(error.message, "^");
    graze_model_free(model);
  }
}

static void files_read_alike_in_any_encoding(void **state) {
  (void)state;
  static const char *const encodings[][2] = {{"UTF-8", "\uFEFF"},    {"UTF-16LE", "\uFEFF"},
                                             {"UTF-16BE", "\uFEFF"}, {"UTF-16LE", ""},
                                             {"UTF-32LE", "\uFEFF"}, {"WINDOWS-1252", ""}};
  for (int i = 0; i < 2 * LENGTH_OF(encodings); i++) {
    const char *end = i % 2 ? "\r\n" : "\r";
    char text[200], bytes[1000], *in = text, *out = bytes;
    size_t size =
        (size_t)snprintf(text, sizeof text, "%sPARAM µ = 2 [µm];  # Größe%s%sstate x%sx’ = µ",
                         encodings[i / 2][1], end, end, end);
    size_t room = sizeof bytes;
    iconv_t converter = iconv_open(encodings[i / 2][0], "UTF-8");
    assert_int_equal(iconv(converter, &in, &size, &out, &room), 0);
    iconv_close(converter);
    graze_error error;
    graze_model *model = model_of(write_file("saved.model", bytes, (size_t)(out - bytes)), "");
    assert_string_equal(word(kept(graze_model_describe(model, &error), &error), 0, "help"),
                        "Größe");
    assert_close(last_cell(history_of(model, GRAZE_ENGINE_AUTO, 1), "x"), 2, 1e-14);
  }
  graze_error error;
  assert_null(graze_model_load(write_file("binary.model", "PK\3\4\0\0\0", 7), &error));
  assert_contains(error.message, "not a text file");
}

static void every_bundled_model_runs_alike_on_both_engines(void **state) {
  (void)state;
  graze_error error;
  graze_table *list = kept(graze_catalogue_list(&error), &error);
  assert_int_equal(graze_table_rows(list), 10);
  for (size_t row = 0; row < graze_table_rows(list); row++) {
    const char *name = word(list, row, "name");
    double time = strncmp(name, "beam", 4) == 0 ? 0.2 : 15;
    graze_table *taylor = history_of(model_of(name, ""), GRAZE_ENGINE_TAYLOR, time);
    graze_table *cvode = history_of(model_of(name, ""), GRAZE_ENGINE_CVODE, time);
    const char *first = graze_table_name(taylor, 1);
    double extent = greatest_of(taylor, first) - least_of(taylor, first);
    assert_true(extent > 0);
    assert_close(last_cell(taylor, first), last_cell(cvode, first), 1e-9 * extent);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(expressions_follow_the_usual_rules),
      cmocka_unit_test(statements_come_in_any_order_and_overrides_carry_through),
      cmocka_unit_test(mistake_shows_its_place_and_the_nearest_name),
      cmocka_unit_test(mistakes_are_named),
      cmocka_unit_test(input_past_a_limit_is_refused),
      cmocka_unit_test(damaged_text_gives_a_model_or_a_place),
      cmocka_unit_test(files_read_alike_in_any_encoding),
      cmocka_unit_test(every_bundled_model_runs_alike_on_both_engines),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
