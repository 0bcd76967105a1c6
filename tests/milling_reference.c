#include "tests/milling_reference.h"

enum { NAME, OPTIONS, SPEED, DEPTH, QUANTITY, VALUE, UNIT, TOLERANCE, FIELDS };

static void set(graze_cut *file, const char *key, const char *value) {
  graze_error error;
  if (!graze_cut_set(file, key, value, &error)) fail_msg("%s", error.message);
}

static void apply_option(reference_row *row, const char *key, const char *value) {
  static const char *const plain[][3] = {{"mill", "direction", ""},
                                         {"ae", "immersion", ""},
                                         {"ft", "feed", "mm"},
                                         {"helix", "helix", "deg"},
                                         {"cp", "process_damping", "N s/m^2"},
                                         {"kte", "kte", "N/m"},
                                         {"kre", "kre", "N/m"},
                                         {"rva", "rva", ""},
                                         {"rvf", "rvf", ""}};
  double number = strtod(value, NULL);
  for (int i = 0; i < LENGTH_OF(plain); i++)
    if (strcmp(key, plain[i][0]) == 0)
      set(row->file, plain[i][1], text_of("%s%s", value, plain[i][2]));
  if (strcmp(key, "R") == 0) set(row->file, "diameter", text_of("%.17g m", 2 * number));
  if (strcmp(key, "exit") == 0)
    set(row->file, "immersion", text_of("%.17g", (1 - cos(number * PI / 180)) / 2));
  if (strcmp(key, "delay") == 0)
    set(row->file, "delay", *value == 't' ? "two" : *value == 'v' ? "variable" : "constant");
  if (strcmp(key, "shift") == 0) set(row->file, "feed_shift", "yes");
  if (strcmp(key, "rake") == 0) row->rake = number * PI / 180;
}

static reference_row row_of(char **fields) {
  char *end;
  reference_row row = {fields[NAME],
                       text_of("%s", fields[OPTIONS]),
                       fields[QUANTITY],
                       fields[VALUE],
                       strtod(fields[SPEED], NULL),
                       strtod(fields[DEPTH], NULL),
                       strtod(fields[VALUE], &end),
                       strtod(fields[TOLERANCE], NULL),
                       .file = graze_cut_load(fields[NAME], NULL)};
  if (*end) row.value = 1;
  assert_non_null(row.file);
  for (char *option; (option = strsep(&fields[OPTIONS], " "));) {
    const char *key = strsep(&option, "=");
    if (option) apply_option(&row, key, option);
  }
  set(row.file, "speed", text_of("%s rpm", fields[SPEED]));
  if (row.depth > 0) set(row.file, "depth", text_of("%s mm", fields[DEPTH]));
  return row;
}

int check_reference(const char *quantities, reference_function *compute) {
  char *copy = strdup(read_file(shared_path("milling/reference.tsv"))), *rest = copy;
  int checked = 0, failures = 0;
  for (char *line; (line = strsep(&rest, "\n")) && *line;) {
    char *fields[FIELDS];
    for (int i = 0; i < FIELDS; i++) assert_non_null(fields[i] = strsep(&line, "\t"));
    if (!strstr(text_of(" %s ", quantities), text_of(" %s ", fields[QUANTITY]))) continue;
    reference_row row = row_of(fields);
    double found = compute(&row);
    graze_cut_free(row.file);
    checked++;
    if (fabs(found - row.value) <= row.tolerance) continue;
    print_error("%s %s at %g rpm: %s is %.8g, not %s\n", row.name, row.options, row.speed,
                row.quantity, found, row.text);
    failures++;
  }
  free(copy);
  assert_int_equal(failures, 0);
  return checked;
}

cut reference_cut(const reference_row *row) {
  cut made;
  graze_error error;
  if (!cut_resolve(row->file, NEEDS_CUTTING | NEEDS_MODES | NEEDS_SETTING, &made, NULL, &error))
    fail_msg("%s", error.message);
  if (row->rake != 0) made.rake = row->rake;
  return made;
}
