/* The limits of docs/limits.md, under a memory cap; a full disk; and a closed pipe. */
#include "tests/recordings.h"
#include "tests/shell.h"

#include <unistd.h>

/* AddressSanitizer reserves terabytes of addresses, so it needs a cap of its own. The limit on
 * processor time ends a command that works through its input instead of refusing it. */
#ifdef __SANITIZE_ADDRESS__
#define CAPPED                                                                                     \
  "ulimit -t 20; export ASAN_OPTIONS=max_allocation_size_mb=256:hard_rss_limit_mb=512; "
#else
#define CAPPED "ulimit -t 5; ulimit -v 262144; export OMP_NUM_THREADS=2; "
#endif

enum { CLOSED_PIPE = 9 };

static void assert_refused(const char *arguments, const char *words) {
  assert_ends(text_of(CAPPED "graze %s", arguments), GRAZE_BAD_INPUT, words);
}

/* The file "big": the head, the piece `count` times with its number for each @ and the next number
 * for each ~, and the tail. */
static void write_big(const char *head, const char *piece, int count, const char *tail) {
  FILE *file = fopen(scratch("big"), "w");
  assert_non_null(file);
  fputs(head, file);
  for (int i = 0; i < count; i++)
    for (const char *at = piece; *at; at++)
      if (*at == '@' || *at == '~')
        fprintf(file, "%d", i + (*at == '~'));
      else
        fputc(*at, file);
  fputs(tail, file);
  assert_int_equal(fclose(file), 0);
}

typedef struct excess {
  const char *head, *piece;
  int count;
  const char *tail, *words;
} excess;

static void assert_each_refused(const char *arguments, const excess *cases, int count) {
  for (const excess *each = cases; each < cases + count; each++) {
    write_big(each->head, each->piece, each->count, each->tail);
    assert_refused(arguments, each->words);
  }
}

#define MODEL "state x = 1\nx' = -x\n"

static void models_past_a_limit_are_refused(void **state) {
  (void)state;
  static const excess cases[] = {
      {MODEL, "#234567\n", 1 << 17, "", "limit of 1024 KiB"},
      {MODEL, "param p@ = 1\n", 5000, "", "5000"},
      {MODEL "param ", "n", 64, " = 1", "63"},
      {"", "state x@; x@' = 1\n", 201, "", "200"},
      {MODEL, "force F@ = spring(x, 1, 0)\n", 65, "", "64"},
      {MODEL, "when x - @ falls: x = 1\n", 65, "", "64"},
      {"state x = 1\nx' = 0", "+abs(x - @)", 257, "", "256"},
      {"state x = 1\nx' = 0", "+delayed(x, ~)", 17, "", "16"},
      {"state x = 1\nx' = ", "(", 500000, "x", "100"},
      {"state x = 1\nx' = ", "-", 500000, "x", "500"},
      {"state x = 1\nx' = ", "x^", 250000, "x", "500"},
      {"state x = 1\nx' = a0\n", "let a@ = a~ + 1\n", 4000, "let a4000 = x", "500"},
      {"state x = 1\nx' = x", "*x", 500001, "", "500000"}};
  assert_each_refused("simulate big --time 1", cases, LENGTH_OF(cases));
  assert_refused("simulate /dev/zero", "limit of 1024 KiB");
  assert_refused(text_of("simulate beam-hard --law u=%03999d", 1), "4000");
}

static void cuts_and_tables_past_a_limit_are_refused(void **state) {
  (void)state;
  static const excess cuts[] = {
      {"[tool]\n", "#234567\n", 1 << 15, "", "limit of 256 KiB"},
      {"[tool]\nteeth = ", "0", 200, "2", "197 bytes"},
      {"[tool]\nteeth = 201\n", "", 0, "", "200"},
      {"", "[mode]\ndirection = x\nfrequency = ~ kHz\nstiffness = 1e7 N/m\ndamping = 0.01\n", 65,
       "", "limit of 64"}};
  assert_each_refused("mill stability big", cuts, LENGTH_OF(cuts));
  assert_refused("mill stability /dev/zero", "limit of 256 KiB");
  static const excess tests[] = {
      {"speed (rpm),depth (mm),result\n", "9000,1,stable\n", 300000, "", "limit of 4 MiB"},
      {"speed (rpm),depth (mm),result\n", "9000,1,stable\n", 2001, "", "2000"}};
  assert_each_refused(
      "mill probability zapata-belief --sweep speed=8000:9000:3 --limits --tests big", tests,
      LENGTH_OF(tests));
  write_big("feed (mm),fx (N),fy (N)\n", "0.1,1,2\n", 10001, "");
  assert_refused("mill calibrate big teeth=2 depth=2mm immersion=100%", "10000");
}

static void text_recordings_past_a_limit_are_refused(void **state) {
  (void)state;
  static const excess cases[] = {
      {"t,x\n", "1", 1 << 19, "\n", "256 KiB"},
      {"", "1,", 4097, "1\n", "4096"},
      {"LabVIEW "
       "Measurement\n***End_of_Header***\nChannels\t2000000000\n***End_of_Header***\nX_Value",
       "\tx@", 9000, "\n", "4096"}};
  assert_each_refused("info big", cases, LENGTH_OF(cases));
  assert_refused("info /dev/zero", "neither a file nor a pipe");
}

static void sizes_that_a_header_claims_are_not_allocated(void **state) {
  (void)state;
  static byte_list file;
  put_bytes(&file, "TDSm\x0E\0\0\0\x69\x12\0\0", 12);
  put_unsigned(&file, UINT64_MAX, 8);
  put_unsigned(&file, 8, 8);
  put_unsigned(&file, UINT32_MAX, 4); /* objects */
  put_unsigned(&file, UINT32_MAX, 4); /* bytes in the path of the first */
  write_file("big", file.bytes, file.size);
  assert_refused("info big", "damaged");

  file.size = 0;
  put_bytes(&file, text_of("%-124s", "MATLAB 5.0 MAT-file"), 124);
  put_bytes(&file, "\0\1IM", 4);
  /* A cell array of 40000 by 40000, without the cells. */
  const unsigned words[] = {14, 40, 6, 8, 1, 0, 5, 8, 40000, 40000, 0x10001, 'c'};
  for (int i = 0; i < LENGTH_OF(words); i++) put_unsigned(&file, words[i], 4);
  write_file("big", file.bytes, file.size);
  assert_refused("info big", "damaged");
}

static void arguments_past_a_limit_are_refused(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"simulate duffing $(seq 256)", "256 arguments"},
      {"simulate beam-hard e=$(printf %0510d 1)", "limit of 511 bytes"},
      {"simulate beam-hard 'm=1(((((((((kg)))))))))'", "unit"},
      {"simulate duffing --cycles 2e12", "1e+12"},
      {"simulate duffing --time 2 --step 1e-9", "1e+09 rows"},
      {"diagram beam-hard --sweep e=0:1:10000001", "10000000"},
      {"map beam-hard --sweep e=0:1:10001 --sweep frequency=20:30:10000", "100000000"},
      {"simulate duffing --plot a.png --size 10001x200", "10000"},
      {"mill lobes long4 --sweep speed=8000:9000:100001", "100000"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) assert_refused(cases[i][0], cases[i][1]);
}

/* One of each family, and of each way of writing. Those with tables come first. */
enum { WITH_TABLES = 11 };
static const char *const commands[] = {
    "simulate duffing --cycles 2",
    "diagram beam-hard --sweep frequency=20:30:3",
    "orbit beam-hard frequency=50",
    "map beam-hard --sweep frequency=20:22:3 --sweep e=0.3:0.5:3",
    "beam",
    "record beam-soft --cycles 3",
    "export ../rig.wav",
    "analyze ../rig.wav",
    "mill lobes long4 --sweep speed=8000:9000:3",
    "mill sle zapata speed=36000rpm depth=4mm --heights 9",
    "mill force eren --draws 100",
    "info ../rig.wav",
    "models",
    "models beam-hard",
    "mill cuts long4",
    "--help",
    "simulate --help",
    "simulate duffing --cycles 2 --plot -"};

static int make_recording(void **state) {
  (void)state;
  return shell("mkdir out && graze record beam-soft frequency=32 --cycles 60 -o rig.wav").status;
}

static void a_full_standard_output_is_a_failure(void **state) {
  (void)state;
  for (int i = 0; i < LENGTH_OF(commands); i++)
    assert_ends(text_of("cd out && graze %s > /dev/full", commands[i]), GRAZE_FAILED,
                "No space left");
}

static void a_closed_pipe_is_no_failure(void **state) {
  (void)state;
  int ends[2];
  assert_int_equal(pipe(ends), 0);
  close(ends[0]);
  assert_int_equal(dup2(ends[1], CLOSED_PIPE), CLOSED_PIPE);
  for (int i = 0; i < LENGTH_OF(commands); i++) {
    outcome result = shell(text_of("cd out && graze %s >&%d", commands[i], CLOSED_PIPE));
    if (result.status || strstr(result.err, "pipe"))
      fail_msg("%s\nended with %d: %s", commands[i], result.status, result.err);
  }
  close(ends[1]);
  close(CLOSED_PIPE);
}

/* No file may pass `blocks` of 512 bytes. Messages go through a pipe, which that does not stop. */
static void assert_older_file_survives(const char *arguments, const char *name, int blocks) {
  const char *said = output_of(
      text_of("cd out && rm -f ./* && echo older > %s && (ulimit -f %d; TMPDIR=. graze %s %s "
              "2>&1 >/dev/null; echo \"status $?\") | cat && ls -A && head -c 6 %s",
              name, blocks, arguments, name, name));
  if (!strstr(said, text_of("\nstatus 1\n%s\nolder\n", name)) || !strstr(said, "cannot write") ||
      !strstr(said, "File too large"))
    fail_msg("%s %s, with room for %d blocks:\n%s", arguments, name, blocks, said);
}

static void a_table_that_does_not_fit_leaves_the_older_one(void **state) {
  (void)state;
  for (int i = 0; i < WITH_TABLES; i++)
    assert_older_file_survives(text_of("%s -o", commands[i]), "table.csv", 0);
  assert_older_file_survives("simulate duffing -o", "table.csv", 20);
}

static void a_picture_that_does_not_fit_leaves_the_older_one(void **state) {
  (void)state;
  const char *arguments = "simulate duffing --cycles 1 --step 1 --plot";
  assert_older_file_survives(arguments, "picture.png", 0);
  /* Now the script for gnuplot fits. */
  assert_older_file_survives(arguments, "picture.png", 12);
  assert_older_file_survives(arguments, "picture.svg", 12);
  assert_older_file_survives(arguments, "picture.pdf", 12);
}

static void a_sound_that_does_not_fit_leaves_the_older_one(void **state) {
  (void)state;
  for (int blocks = 0; blocks <= 1; blocks++) {
    assert_older_file_survives("record beam-soft --cycles 3 -o", "sound.wav", blocks);
    assert_older_file_survives("record beam-soft --cycles 3 --noise 2% -o", "sound.flac", blocks);
  }
}

static void a_model_that_does_not_fit_leaves_the_older_one(void **state) {
  (void)state;
  assert_older_file_survives("beam --model", "rig.model", 1);
  assert_older_file_survives("fit beam-soft ../rig.wav frequency=32 --vary kc --model", "rig.model",
                             1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(models_past_a_limit_are_refused),
      cmocka_unit_test(cuts_and_tables_past_a_limit_are_refused),
      cmocka_unit_test(text_recordings_past_a_limit_are_refused),
      cmocka_unit_test(sizes_that_a_header_claims_are_not_allocated),
      cmocka_unit_test(arguments_past_a_limit_are_refused),
      cmocka_unit_test(a_full_standard_output_is_a_failure),
      cmocka_unit_test(a_closed_pipe_is_no_failure),
      cmocka_unit_test(a_table_that_does_not_fit_leaves_the_older_one),
      cmocka_unit_test(a_picture_that_does_not_fit_leaves_the_older_one),
      cmocka_unit_test(a_sound_that_does_not_fit_leaves_the_older_one),
      cmocka_unit_test(a_model_that_does_not_fit_leaves_the_older_one)};
  return cmocka_run_group_tests(tests, make_recording, NULL);
}
