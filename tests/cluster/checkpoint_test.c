/* Runs that are broken off and resumed, against unbroken ones without a checkpoint. */
#include "tests/shell.h"

#include <fcntl.h>
#include <limits.h>
#include <sys/file.h>
#include <unistd.h>

static const char MODEL[] = "param a = 1\nparam b = 1\nstate x = 0\nperiod 1\nx' = b*(a - x)\n";
static const char CUT[] = "[tool]\ndiameter = 20 mm\nteeth = 2\n[material]\nkt = 600 MPa\n"
                          "kr = 200 MPa\n[cut]\ndirection = down\nimmersion = 1\n[mode 1]\n"
                          "direction = x\nfrequency = 900 Hz\nstiffness = 1e6 N/m\n"
                          "damping = 0.01\n";
#define DIAGRAM "graze diagram decay.model --sweep a=1:4:4 --keep 1"
#define LOBES "graze mill lobes plain.cut --sweep speed=5000:6000:2"

static char stored[PATH_MAX];

static int set_up(void **state) {
  (void)state;
  if (!realpath("tests/cluster", stored)) return 1;
  write_text("decay.model", MODEL);
  write_text("plain.cut", CUT);
  return 0;
}

static void each_command_resumes_to_the_same_bytes(void **state) {
  (void)state;
  static const char *const lines[] = {
      "map beam-hard --sweep frequency=20:70:5 --sweep e=0.3:0.9:3 --cycles 40",
      "basins duffing amplitude=0.1 --sweep x=-2:2:5 --sweep v=-2:2:4",
      "diagram beam-hard --sweep frequency=20:120:9 --cycles 30 --keep 4 --grazing",
      "diagram decay.model --sweep b=-9:1:6 --summary",
      "mill lobes plain.cut --sweep speed=5000:9000:7 --max-depth 0.25 --compare teeth=2,3"};
  for (int i = 0; i < LENGTH_OF(lines); i++) {
    outcome plain = shell(text_of("graze %s", lines[i]));
    outcome resumed = shell(text_of("rm -f c; graze %s --checkpoint c >first 2>&1 && cp c whole && "
                                    "truncate -s $(($(wc -c <c) * 2 / 3)) c && "
                                    "graze %s --checkpoint c --threads 3 && cmp c whole",
                                    lines[i], lines[i]));
    assert_int_equal(resumed.status, 0);
    assert_string_equal(resumed.out, plain.out);
    assert_string_equal(resumed.err, plain.err);
  }
}

static size_t read_bytes(const char *name, char *bytes, size_t room) {
  FILE *file = fopen(scratch(name), "rb");
  assert_non_null(file);
  size_t size = fread(bytes, 1, room, file);
  fclose(file);
  assert_true(size < room);
  return size;
}

static void a_file_cut_anywhere_or_spoilt_in_a_point_is_mended(void **state) {
  (void)state;
  enum { POINT_BYTES = 72, POINTS = 3 };
  graze_model *model = model_of(MODEL, "");
  graze_diagram_options options = graze_diagram_defaults();
  options.sweep = (graze_sweep){"a", 1, 3, POINTS};
  options.cycles = 40, options.keep = 1, options.threads = 1;
  options.checkpoint = scratch("cut");
  graze_error error;
  kept(graze_diagram_compute(model, &options, &error), &error);
  char whole[1024], changed[1024];
  size_t size = read_bytes("cut", whole, sizeof whole);
  for (size_t at = 0; at < size + (size_t)POINTS * POINT_BYTES; at += 7) {
    memcpy(changed, whole, size);
    if (at >= size) changed[2 * size - 1 - at] ^= 0x10;
    write_file("cut", changed, at < size ? at : size);
    graze_table *table = kept(graze_diagram_compute(model, &options, &error), &error);
    for (int i = 0; i < POINTS; i++) assert_close(cell(table, i, "x"), 1 + i, 1e-9);
    assert_int_equal(read_bytes("cut", changed, sizeof changed), size);
    assert_memory_equal(changed, whole, size);
  }
}

static void a_killed_run_resumes(void **state) {
  (void)state;
  const char *line = "graze diagram beam-hard --sweep frequency=20:120:600 --cycles 40 --keep 20";
  /* Nothing reads the pipe, so the run cannot end before it is killed. */
  output_of(text_of("mkfifo pipe; exec 3<>pipe; %s --checkpoint killed >pipe & "
                    "until [ -s killed ] && [ $(wc -c <killed) -gt 4000 ]; do "
                    "kill -0 $! || exit; sleep 0.01; done; kill -KILL $!; wait; "
                    "%s --checkpoint killed >resumed && %s | cmp - resumed",
                    line, line, line));
}

/* These files were written from the format's description, with values that no run would give. */
static void version_1_opens(void **state) {
  (void)state;
  output_of(text_of("cp '%s'/*-1.checkpoint . && chmod u+w *-1.checkpoint", stored));
  const char *rows = output_of(DIAGRAM " b=2.5 --checkpoint diagram-1.checkpoint");
  assert_contains(rows, "a,x\n1,101.5\n2,-102.25\n3,");
  assert_close(strtod(strstr(rows, "\n4,") + 3, NULL), 4, 1e-9);
  outcome chart = shell(LOBES " teeth=3 --checkpoint lobes-1.checkpoint");
  assert_contains(chart.out, "\n5000,12.5,flip,432,unstable\n6000,");
  assert_contains(chart.err, "a kept note");
}

static void other_inputs_are_named(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {DIAGRAM " b=2", "b is not given there and 2 here"},
      {DIAGRAM " --cycles 500", "--cycles is 600 there and 500 here"},
      {DIAGRAM " --tol 1e-9", "--tol is"},
      {DIAGRAM " --engine cvode", "--engine is auto there and cvode here"},
      {DIAGRAM " --summary", "--summary is"},
      {DIAGRAM " --all-cycles", "--all-cycles is"},
      {DIAGRAM " --section peak:x", "--section is"},
      {"graze diagram decay.model --sweep a=1:4:5 --keep 1", "a=1:4:4 there and a=1:4:5 here"},
      {"sed 's/x = 0/x = 1/' decay.model | graze diagram /dev/stdin --sweep a=1:4:4 --keep 1",
       "the model's text differs"},
      {LOBES, "the command is diagram there and mill lobes here"}};
  output_of(DIAGRAM " --checkpoint made && cp made copy");
  for (int i = 0; i < LENGTH_OF(cases); i++)
    assert_ends(text_of("%s --checkpoint made", cases[i][0]), 2, cases[i][1]);
  output_of(DIAGRAM " --cycles 600 --threads 2 -o table.csv --checkpoint made && cmp made copy");
  const char *law = "graze diagram beam-hard --sweep e=0.5:0.6:2 --cycles 4 --checkpoint law --law";
  output_of(text_of("%s u=-v", law));
  assert_ends(text_of("%s u=v", law), 2, "--law is u=-v there and u=v here");
  assert_ends(text_of("%s u=-v --saturate 2", law), 2, "--saturate is");
  output_of(LOBES " --checkpoint chart");
  assert_ends(LOBES " teeth=4 --checkpoint chart", 2, "teeth is not given there and 4 here");
}

static void write_frf(double stiffness) {
  FILE *file = fopen(scratch("tip.csv"), "w");
  assert_non_null(file);
  fputs("frequency [Hz],real [m/N],imaginary [m/N]\n", file);
  for (int hertz = 10; hertz < 2000; hertz += 5) {
    double ratio = hertz / 900.0, real = 1 - ratio * ratio, imaginary = 0.06 * ratio;
    double size = stiffness * (real * real + imaginary * imaginary);
    fprintf(file, "%d,%.9g,%.9g\n", hertz, real / size, -imaginary / size);
  }
  fclose(file);
}

static void other_frf_data_are_refused(void **state) {
  (void)state;
  const char *line = "graze mill lobes frf.cut --sweep speed=5000:6000:2 --checkpoint measured";
  write_frf(1e6);
  output_of("sed '/mode 1/,$d' plain.cut >frf.cut; printf '[frf]\\nx = tip.csv\\n' >>frf.cut");
  output_of(line);
  output_of(line);
  write_frf(2e6);
  assert_ends(line, 2, "the FRF in x differs");
}

static void write_calibration(int ktc) {
  write_text("fit.csv", text_of("ktc_mpa,kte_n_per_mm,krc_mpa,kre_n_per_mm\n%d,20,300,25\n", ktc));
}

static void other_calibrations_are_refused(void **state) {
  (void)state;
  static const char *const lines[] = {"graze mill lobes fitted.cut --sweep speed=5000:6000:2",
                                      "graze mill lobes bare.cut --sweep speed=5000:6000:2 "
                                      "calibrations=fit.csv",
                                      "graze mill lobes bare.cut --sweep speed=5000:6000:2 "
                                      "--compare 'material=Al6061; calibrations=fit.csv'"};
  output_of("sed '/^k[tr] /d' plain.cut >bare.cut; "
            "sed 's/^.material.$/&\\ncalibrations = fit.csv/' bare.cut >fitted.cut");
  for (int i = 0; i < LENGTH_OF(lines); i++) {
    const char *line = text_of("%s --checkpoint calibrated-%d", lines[i], i);
    write_calibration(750);
    const char *chart = output_of(line);
    write_calibration(1500);
    assert_ends(line, 2, "the mean of the calibrations differs");
    write_calibration(750);
    assert_string_equal(output_of(line), chart);
  }
}

static void nothing_else_is_overwritten(void **state) {
  (void)state;
  assert_ends(DIAGRAM " --checkpoint decay.model", 2, "decay.model is not a checkpoint");
  assert_string_equal(read_file(scratch("decay.model")), MODEL);
  assert_ends(DIAGRAM " --checkpoint .", 2, "ordinary file");
  assert_ends(DIAGRAM " --checkpoint new -o ./new", 2, "would overwrite the checkpoint");
  assert_ends(DIAGRAM " --checkpoint new >new", 2, "would overwrite the checkpoint");
  assert_ends(DIAGRAM " --checkpoint never --start follow", 2, "follows");
  write_file("later", "\x89GRAZECHECKPOINT\2\0\0\0more", 24);
  assert_ends(DIAGRAM " --checkpoint later", 2, "format 2");
  write_file("spoilt", "\x89GRAZECHECKPOINT\1\0\0\0more", 24);
  assert_ends(DIAGRAM " --checkpoint spoilt", 2, "damaged");
}

static void two_runs_cannot_share_one(void **state) {
  (void)state;
  int held = open(scratch("held"), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  assert_int_equal(flock(held, LOCK_EX), 0);
  assert_ends(DIAGRAM " --checkpoint held", 2, "in use by another run");
  close(held);
}

static void a_full_disk_is_an_error_and_loses_nothing(void **state) {
  (void)state;
  const char *line = "graze diagram decay.model --sweep a=1:4:200 --keep 1";
  assert_ends(text_of("ulimit -f 4; %s --checkpoint full >/dev/null", line), 1,
              "cannot write the checkpoint full");
  assert_string_equal(output_of(text_of("%s --checkpoint full", line)), output_of(line));
}

/* No MPI is started: a copy of the command has no plug-in beside it. */
static void launchers_are_recognised(void **state) {
  (void)state;
  static const char *const names[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                         {"PMI_RANK", "PMI_SIZE"},
                                         {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}};
  const char *table = output_of("cp \"$(command -v graze)\" . && ./" DIAGRAM);
  for (int i = 0; i < LENGTH_OF(names); i++) {
    const char *first = text_of("%s=0 %s=4", names[i][0], names[i][1]);
    const char *other = text_of("%s=3 %s=4", names[i][0], names[i][1]);
    assert_ends(text_of("%s ./" DIAGRAM, first), 1, "built without MPI");
    assert_string_equal(output_of(text_of("%s ./" DIAGRAM " 2>&1", other)), "");
    assert_contains(output_of(text_of("%s ./graze models", first)), "duffing");
    assert_string_equal(output_of(text_of("%s ./graze models", other)), "");
    assert_string_equal(output_of(text_of("%s GRAZE_MPI=off ./" DIAGRAM, other)), table);
  }
  assert_string_equal(output_of("SLURM_JOB_ID=7 SLURM_PROCID=0 SLURM_NTASKS=4 ./" DIAGRAM), table);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_command_resumes_to_the_same_bytes),
      cmocka_unit_test(a_file_cut_anywhere_or_spoilt_in_a_point_is_mended),
      cmocka_unit_test(a_killed_run_resumes),
      cmocka_unit_test(version_1_opens),
      cmocka_unit_test(other_inputs_are_named),
      cmocka_unit_test(other_frf_data_are_refused),
      cmocka_unit_test(other_calibrations_are_refused),
      cmocka_unit_test(nothing_else_is_overwritten),
      cmocka_unit_test(two_runs_cannot_share_one),
      cmocka_unit_test(a_full_disk_is_an_error_and_loses_nothing),
      cmocka_unit_test(launchers_are_recognised)};
  return cmocka_run_group_tests(tests, set_up, NULL);
}
