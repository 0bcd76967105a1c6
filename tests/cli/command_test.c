/* The command, run as a user runs it. */
#include "tests/shell.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static void tables_have_their_columns(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"simulate beam-soft --cycles 1", "t,q,v,x,x_dot,F\n"},
      {"simulate beam-hard --cycles 1", "t,q,v,x,x_dot,F,F_impulse\n"},
      {"simulate duffing --time 1 --events", "t,source,event,x,v,speed,impulse\n"},
      {"diagram beam-hard --sweep frequency=30:31:2", "frequency,q,v,x,x_dot\n"},
      {"diagram beam-hard --sweep frequency=30:31:2 --summary --both-ways",
       "frequency,motion,period,impacts,peaks,note,direction\n"},
      {"orbit duffing amplitude=0.1",
       "orbit,period,impacts,multiplier_re,multiplier_im,stable,speed,x,v\n"},
      {"continue duffing --sweep amplitude=0.01:0.02",
       "amplitude,branch,stable,period,impacts,point,multiplier,x,v,contact,"},
      {"lyapunov duffing --cycles 20", "exponent,error,per_cycle,impact_rate\n"},
      {"map duffing --sweep c=1:2:2 --sweep omega=1:2:2",
       "c,omega,motion,period,impacts,peaks,note\n"},
      {"models", "name,description\n"},
      {"models duffing --parameters", "name,kind,value,unit,help\n"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    outcome result = shell(text_of("graze %s", cases[i][0]));
    assert_memory_equal(result.out, cases[i][1], strlen(cases[i][1]));
    assert_string_equal(result.err, "");
  }
}

static void printed_model_and_units_change_nothing(void **state) {
  (void)state;
  const char *bundled = output_of("graze simulate beam-hard --time 0.1");
  assert_string_equal(output_of("graze models beam-hard > my.model && graze simulate my.model "
                                "amplitude=0.074mm --time=100ms"),
                      bundled);
}

/* It finds no browser on this path. The usual port may be taken by a lab that is really in use. */
static void start_and_stop_lab(const char *line) {
  const char *printed = write_file("stderr", "", 0);
  pid_t lab = shell_start(text_of("PATH=\"$GRAZE_BUILD\" && exec %s", line));
  for (int wait = 0; wait < 2000 && !strchr(read_file(printed), '\n'); wait++) usleep(5000);
  bool taken = strstr(read_file(printed), "is in use");
  if (!taken) kill(lab, SIGINT);
  outcome result = shell_finish(lab);
  assert_int_equal(result.status, taken);
  assert_contains(taken ? result.err : result.out, "http://127.0.0.1:");
}

static void run_examples(const char *command) {
  const char *examples = strstr(output_of(text_of("graze %s --help", command)), "\nExamples:\n  ");
  assert_non_null(examples);
  examples += strlen("\nExamples:\n");
  const char *end = strstr(examples, "\n\n");
  const char *script =
      text_of("%.*s", (int)(end ? (size_t)(end - examples) : strlen(examples)), examples);
  assert_contains(script, "  graze ");
  if (strcmp(command, " lab") != 0) {
    output_of(text_of("{ set -e\n%s\n}", script));
    return;
  }
  for (; (script = strstr(script, "graze ")); script++)
    start_and_stop_lab(text_of("%.*s", (int)strcspn(script, "\n"), script));
}

static void run_examples_of_all(const char *group) {
  const char *line =
      strchr(strstr(output_of(text_of("graze %s --help", group)), "Commands:\n"), '\n') + 1;
  for (; *line == ' '; line = strchr(line, '\n') + 1)
    run_examples(text_of("%s %.*s", group, (int)strcspn(line + 2, " "), line + 2));
}

static void examples_in_the_help_run(void **state) {
  (void)state;
  run_examples("");
  run_examples_of_all("");
  run_examples_of_all("mill");
}

static void library_example_runs(void **state) {
  (void)state;
  assert_contains(output_of("\"$GRAZE_BUILD\"/examples/diagram"),
                  "58 Hz: periodic, period 2\n60 Hz: periodic, period 4\n");
}

static void beam_writes_table_picture_and_model(void **state) {
  (void)state;
  assert_contains(output_of("graze beam modes=3 --model rig.model --plot shapes.svg"),
                  "mode,frequency_hz,");
  assert_contains(read_file(scratch("shapes.svg")), "mode shape");
  assert_int_equal(shell("graze beam length=2m --model rig.model").status, 2);
  assert_int_equal(shell("graze beam --model rig.model -o rig.model").status, 2);
  assert_contains(output_of("graze simulate rig.model clearance=0.1mm --cycles 2"),
                  "t,q1,v1,q2,v2,q3,v3,x,x_dot,F");
}

static void wrong_input_ends_with_status_2(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"simulat", "did you mean 'simulate'?"},
      {"simulate", "name a model"},
      {"simulate beam-hrad", "did you mean 'beam-hard'?"},
      {"simulate missing.model", "missing.model: cannot open it"},
      {"simulate beam-hard frequncy=3", "did you mean 'frequency'?"},
      {"simulate beam-hard x=1mm", "'x' is declared with 'output'"},
      {"simulate beam-hard amplitude=3kg", "amplitude is in m"},
      {"simulate beam-hard frequency=0", "the period is inf"},
      {"simulate beam-hard q=-1mm", "inside the rigid wall"},
      {"simulate beam-hard e=0.5 e=0.6", "set twice"},
      {"simulate beam-hard --cycle 3", "did you mean '--cycles'?"},
      {"simulate beam-hard --time", "needs a value"},
      {"simulate beam-hard --time -1", "more than 0"},
      {"simulate beam-hard --time 1 --cycles 2", "not both"},
      {"simulate beam-hard --tol 0.5", "the tolerance must lie between"},
      {"simulate beam-hard --engine rk4", "the choices are"},
      {"simulate beam-hard --time 1 --step 1e-12", "limit"},
      {"simulate beam-hard -o no/folder.csv", "cannot write no/folder.csv"},
      {"simulate beam-hard --plot a.gif", "must end in"},
      {"simulate beam-hard --plot a.png --show y", "no column"},
      {"simulate relief-valve --cycles 3", "has no 'period'"},
      {"diagram beam-hard", "say what to sweep"},

      {"diagram beam-hard --sweep frequency=1:2", "NAME=FROM:TO:POINTS"},
      {"diagram beam-hard --sweep frequency=1:2:0.1", "whole number"},
      {"diagram beam-hard --sweep frequency=1:2:1e9", "limit"},
      {"diagram beam-hard --sweep amplitude=0.1:0.2mm:3", "at both ends"},
      {"diagram beam-hard --sweep e=0.5:1:2 --cycles 5 --keep 6", "cannot keep"},
      {"diagram beam-hard --sweep e=2:3:2", "every point failed"},
      {"diagram beam-hard --sweep e=0.5:1:2 --section peak:y", "unknown name 'y'"},
      {"diagram relief-valve --sweep q=1:2:2 --section strobe", "no 'period'"},
      {"diagram duffing --sweep c=1:2:2 --section impact", "no contact"},
      {"continue duffing --sweep x=1:2", "orbits do not depend on it"},
      {"continue duffing --sweep c=1:1", "two different ends"},
      {"continue duffing --sweep c=1:2 --sweep omega=3:4", "outside its sweep"},
      {"orbit beam-hard --period 65", "limit"},
      {"lyapunov duffing --cycles 5 --time 3", "not both"},
      {"map duffing --sweep c=1:2:3", "say what to sweep"},
      {"basins duffing --sweep c=1:2:3 --sweep v=0:1:3", "'c' is not a state"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    outcome result = shell(text_of("graze %s", cases[i][0]));
    assert_contains(result.err, cases[i][1]);
    assert_int_equal(result.status, 2);
    assert_string_equal(result.out, "");
  }
}

static void failure_leaves_the_old_file(void **state) {
  (void)state;
  outcome result = shell("echo \"state x = 1; x' = x^2\" > up.model; echo old > up.csv; graze "
                         "simulate up.model --time 2 -o up.csv");
  assert_int_equal(result.status, 1);
  assert_contains(result.err, "at t = 1: the solution blows up");
  assert_string_equal(output_of("cat up.csv*"), "old\n");
  assert_int_equal(shell("graze simulate up.model --time 0.1 -o ./up.model").status, 2);
}

static void full_disk_and_closed_pipe_end_cleanly(void **state) {
  (void)state;
  outcome result = shell("graze simulate duffing > /dev/full");
  assert_int_equal(result.status, 1);
  assert_contains(result.err, "No space left");
  result = shell("graze simulate duffing --cycles 1e9 --step 1e3 | head -n 1");
  assert_string_equal(result.out, "t,x,v\n");
  assert_string_equal(result.err, "");
}

static void table_is_written_without_gnuplot(void **state) {
  (void)state;
  outcome result = shell("PATH=$GRAZE_BUILD graze simulate duffing -o plain.csv --plot none.png");
  assert_int_equal(result.status, 1);
  assert_contains(result.err, "apt install gnuplot");
  assert_contains(read_file(scratch("plain.csv")), "t,x,v\n0,1,0\n");
  assert_null(read_file(scratch("none.png")));
}

static void interrupt_keeps_the_finished_rows(void **state) {
  (void)state;
  pid_t child =
      shell_start("exec graze diagram duffing --sweep omega=1:2:1000000 --keep 100 -o long.csv");
  while (!read_file(scratch(text_of("long.csv.%d-0.part", (int)child))) ||
         !*read_file(scratch(text_of("long.csv.%d-0.part", (int)child)))) {
    assert_int_equal(waitpid(child, NULL, WNOHANG), 0);
    usleep(10000);
  }
  kill(child, SIGINT);
  outcome result = shell_finish(child);
  assert_int_equal(result.status, 130);
  long rows = strtol(output_of("wc -l < long.csv"), NULL, 10) - 1;
  assert_true(rows > 0 && rows % 100 == 0);
  assert_contains(result.err, text_of("the %ld rows that were finished are kept", rows));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(tables_have_their_columns),
      cmocka_unit_test(printed_model_and_units_change_nothing),
      cmocka_unit_test(examples_in_the_help_run),
      cmocka_unit_test(library_example_runs),
      cmocka_unit_test(beam_writes_table_picture_and_model),
      cmocka_unit_test(wrong_input_ends_with_status_2),
      cmocka_unit_test(failure_leaves_the_old_file),
      cmocka_unit_test(full_disk_and_closed_pipe_end_cleanly),
      cmocka_unit_test(table_is_written_without_gnuplot),
      cmocka_unit_test(interrupt_keeps_the_finished_rows),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
