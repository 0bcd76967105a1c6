/* `make test-mpi`: the commands on several ranks of this machine, against one process. */
#include "tests/shell.h"

#define MPIRUN "timeout 120 mpirun "
#define LONG_MAP "graze map beam-hard --sweep frequency=20:70:3000 --sweep e=0.3:0.9:3000"
#define ONCE_IT_RUNS                                                                               \
  " & until [ -s long ] && [ $(wc -c <long) -gt 9000 ]; do kill -0 $! || exit; sleep 0.05; done; "

/* For Open MPI: as root, with more ranks than cores, over shared memory and loopback only, and
 * without the launcher's own remarks. */
static int set_up(void **state) {
  (void)state;
  static const char *const settings[][2] = {
      {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
      {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
      {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
      {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"},
      {"OMPI_MCA_plm", "isolated"},
      {"OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_btl", "self,vader"},
      {"OMPI_MCA_btl_vader_single_copy_mechanism", "none"},
      {"OMPI_MCA_oob_tcp_if_include", "lo"},
      {"OMPI_MCA_orte_execute_quiet", "1"}};
  for (int i = 0; i < LENGTH_OF(settings); i++) setenv(settings[i][0], settings[i][1], 1);
  return 0;
}

static void assert_as_alone(int ranks, const char *line, int status) {
  outcome alone = shell(text_of("graze %s", line));
  outcome shared = shell(text_of(MPIRUN "-n %d graze %s", ranks, line));
  assert_string_equal(shared.err, alone.err);
  assert_true(strcmp(shared.out, alone.out) == 0);
  assert_int_equal(alone.status, status);
  assert_int_equal(shared.status, status);
}

static void results_are_the_same_bytes(void **state) {
  (void)state;
  assert_as_alone(4, "map beam-hard --sweep frequency=20:70:40 --sweep e=0.3:0.9:20", 0);
  assert_as_alone(3, "basins duffing amplitude=0.1 --sweep x=-2:2:40 --sweep v=-2:2:30", 0);
  assert_as_alone(2, "diagram beam-hard --sweep frequency=20:120:400 --grazing --threads 2", 0);
  assert_as_alone(3, "diagram beam-hard --sweep e=0.5:1.5:40 --summary --cycles 50", 0);
  assert_as_alone(4, "mill lobes long4 --sweep speed=8000:20000:150 --all --max-depth 2", 0);
  assert_as_alone(5, "diagram duffing --sweep c=1:2:2", 0);
}

static void files_are_the_same_bytes(void **state) {
  (void)state;
  const char *line = "graze diagram beam-hard --sweep frequency=40:60:120 --keep 8 --law u=-0.1*v";
  output_of(text_of("%s --plot a.svg >a.csv && " MPIRUN "-n 3 %s --plot b.svg --checkpoint loops "
                    ">b.csv && cmp a.csv b.csv && cmp a.svg b.svg && " MPIRUN
                    "-n 2 %s --plot c.svg --checkpoint loops -o c.csv && cmp a.csv c.csv && "
                    "cmp a.svg c.svg && ! ls *.part",
                    line, line, line));
}

static void other_commands_run_once(void **state) {
  (void)state;
  assert_as_alone(3, "simulate duffing --cycles 1", 0);
  assert_as_alone(3, "map --help", 0);
  assert_as_alone(3, "diagram duffing --sweep c=1:2:3 --start follow", 0);
}

static void trouble_is_told_once(void **state) {
  (void)state;
  assert_as_alone(3, "map nothing --sweep a=1:2:2 --sweep b=1:2:2", 2);
  assert_as_alone(3, "diagram duffing --sweep c=1:2:300 -o missing/table.csv", 2);
  assert_as_alone(3, "diagram duffing --sweep c=1:2:300 -o /dev/full", 1);
  assert_as_alone(3, "mill lobes long4 --sweep speed=20000:1:4", 2);
  outcome mixed = shell(MPIRUN "-n 1 graze diagram duffing --sweep c=1:2:9 : "
                               "-n 2 graze diagram duffing --sweep c=1:3:9");
  assert_contains(mixed.err, "rank 1 has other inputs");
  assert_int_equal(mixed.status, 2);
  outcome lost = shell(MPIRUN "-n 2 graze diagram duffing --sweep c=1:2:9 : "
                              "-n 1 graze diagram lost.model --sweep c=1:2:9");
  assert_contains(lost.err, "on rank 2: lost.model");
  assert_string_equal(lost.out, "");
}

/* Each rank leaves its process number in a file, and then becomes the command. */
static const char *with_numbers(int ranks, const char *line) {
  return text_of(
      "rm -f long rank.*; " MPIRUN
      "-n %d sh -c 'echo $$ >rank.${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; exec %s --checkpoint long'",
      ranks, line);
}

static void a_signal_to_any_rank_stops_all(void **state) {
  (void)state;
  static const char *const signals[] = {"-INT $(cat rank.0)", "-TERM $(cat rank.2)"};
  for (int i = 0; i < LENGTH_OF(signals); i++) {
    outcome result = shell(text_of("%s" ONCE_IT_RUNS "kill %s; wait $!",
                                   with_numbers(3, LONG_MAP " -o part.csv"), signals[i]));
    assert_int_equal(result.status, 130);
    assert_contains(result.err, "graze: interrupted; the ");
    assert_null(strstr(strstr(result.err, "interrupted") + 1, "interrupted"));
    assert_contains(output_of("head -2 part.csv && rm part.csv"), "\n20,0.3,");
  }
}

static void a_killed_run_resumes_on_other_ranks(void **state) {
  (void)state;
  const char *line = "graze map beam-hard --sweep frequency=20:70:100 --sweep e=0.3:0.9:40";
  output_of(text_of("%s" ONCE_IT_RUNS "kill -KILL $(cat rank.*); wait; cp long early; " MPIRUN
                    "-n 2 %s --checkpoint long >resumed && ! cmp -s long early && "
                    "%s | cmp - resumed",
                    with_numbers(4, line), line, line));
}

static void one_process_does_not_load_mpi(void **state) {
  (void)state;
  const char *line = "env LD_DEBUG=files graze diagram duffing --sweep c=1:2:2";
  assert_null(strstr(shell(line).err, "libmpi"));
  assert_contains(shell(text_of(MPIRUN "-n 2 %s", line)).err, "libmpi");
}

static void the_installed_plugin_is_found(void **state) {
  (void)state;
  assert_contains(output_of("mkdir -p bin lib/graze && cp \"$GRAZE_BUILD/graze\" bin && "
                            "cp \"$GRAZE_BUILD/graze-mpi.so\" lib/graze && " MPIRUN
                            "-n 2 bin/graze diagram duffing --sweep c=1:2:2"),
                  "c,x,v\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(results_are_the_same_bytes),
                                     cmocka_unit_test(files_are_the_same_bytes),
                                     cmocka_unit_test(other_commands_run_once),
                                     cmocka_unit_test(trouble_is_told_once),
                                     cmocka_unit_test(a_signal_to_any_rank_stops_all),
                                     cmocka_unit_test(a_killed_run_resumes_on_other_ranks),
                                     cmocka_unit_test(one_process_does_not_load_mpi),
                                     cmocka_unit_test(the_installed_plugin_is_found)};
  return cmocka_run_group_tests(tests, set_up, NULL);
}
