/* The scripts of `make reproduce`, on one real entry and on made-up ones. */
#include "tests/shell.h"

#include <unistd.h>

static const char EMPTY_PAGE[] = "Before\n<!-- The tables are written by make reproduce-page. -->\n"
                                 "<!-- The tables end here. -->\nAfter\n";
static const char MADE_UP[] =
    "part: A & B\nentry: made-up\ntitle: <script>\"x\"\n"
    "run: printf 'x,y,kind\\n1,-4,flip\\n2,10.5,flip\\n3,99,hopf\\n' >t.csv\n"
    "value: Size |y|\nunit: mm\n";

static const char *project(void) {
  static char folder[4096];
  assert_non_null(getcwd(folder, sizeof folder));
  return folder;
}

static outcome script(const char *line) {
  return shell(text_of("sh '%s'/reproduce/%s", project(), line));
}

static outcome draw_and_update(void) {
  write_text("page.md", EMPTY_PAGE);
  outcome drawn = script("draw list gallery");
  return drawn.status ? drawn : script("report --update list gallery page.md");
}

static outcome made_up(const char *rest) {
  const char *list = text_of("%s%s", MADE_UP, rest);
  write_text("list", list);
  return draw_and_update();
}

static void erens_calibration_is_drawn_and_agrees(void **state) {
  (void)state;
  output_of(text_of("(echo 'part: Eren'; sed -n '/^entry: calibration$/,/^$/p' "
                    "'%s/reproduce/entries.txt') >list",
                    project()));
  outcome result = draw_and_update();
  assert_int_equal(result.status, 0);
  assert_contains(result.out, "Of 4 published values, 4 agree");
  assert_contains(read_file(scratch("gallery/index.html")), "<img src=\"calibration/fit.png\"");
  assert_memory_equal(read_file(scratch("gallery/calibration/fit.png")), "\x89PNG", 4);
  /* An independent regression of his table gives 777.67. */
  const char *row = "| Ktc | 777.04 MPa | 777.67 | +0.63 (+0.08 %) | agrees within 0.2 % |\n";
  assert_contains(read_file(scratch("page.md")), row);
  assert_contains(read_file(text_of("%s/docs/published.md", project())), row);
}

static void text_is_escaped_and_a_stale_page_fails(void **state) {
  (void)state;
  assert_int_equal(
      made_up("published: 10\nread: t.csv y kind=flip y=greatest\nwithin: 6 %\n").status, 0);
  const char *gallery = read_file(scratch("gallery/index.html"));
  assert_contains(gallery, "<h3>&lt;script&gt;&quot;x&quot;</h3>");
  assert_contains(gallery, "A &amp; B");
  assert_contains(read_file(scratch("page.md")),
                  "| Size \\|y\\| | 10 mm | 10.5 | +0.5 (+5.00 %) | agrees within 6 % |\n\n"
                  "<!-- The tables end here. -->\nAfter\n");
  assert_int_equal(script("report list gallery page.md").status, 0);
  output_of("printf 'x,y,kind\\n2,10.4,flip\\n' >gallery/made-up/t.csv");
  outcome stale = script("report list gallery page.md");
  assert_int_equal(stale.status, 1);
  assert_contains(stale.err, "out of date");
}

static void faults_are_named_and_leave_the_page_alone(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"published: 10\nread: t.csv y x=2\nwithin: 0.4\n",
       "list:5: Size |y|: Graze's 10.5 mm FAILS"},
      {"published: above 11\nread: t.csv y x=2\n", "FAILS"},
      {"published: 9 to 10\nread: t.csv y x=2\n", "FAILS"},
      {"published: hopf\nread: t.csv kind y=least\n", "Graze's flip"},
      {"published: 99\nread: t.csv y x=3\ndiffers: It does not.\n", "but agrees"},
      {"published: 10\nread: t.csv y kind=flip\n", "several rows"},
      {"published: 0\nread: t.csv y x=4\n", "no row"},
      {"published: 0\nread: t.csv z\n", "no column 'z'"},
      {"publishd: 10\n", "list:7: unknown key"},
      {"run: graze simulate nothing\n", "The commands of made-up failed"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    outcome result = made_up(cases[i][0]);
    assert_int_not_equal(result.status, 0);
    assert_contains(result.err, cases[i][1]);
    assert_string_equal(read_file(scratch("page.md")), EMPTY_PAGE);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(erens_calibration_is_drawn_and_agrees),
                                     cmocka_unit_test(text_is_escaped_and_a_stale_page_fails),
                                     cmocka_unit_test(faults_are_named_and_leave_the_page_alone)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
