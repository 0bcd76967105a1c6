/* Prints the kind of motion of the hard beam at a few frequencies.
 *   cc diagram.c $(pkg-config --cflags --libs graze) */
#include <graze/graze.h>
#include <stdio.h>

int main(void) {
  graze_error error;
  graze_model *beam = graze_model_load("beam-hard", &error);
  graze_diagram_options options = graze_diagram_defaults();
  options.sweep = (graze_sweep){"frequency", 56, 62, 4};
  options.summary = true;
  graze_table *summary = beam ? graze_diagram_compute(beam, &options, &error) : NULL;
  graze_model_free(beam);
  if (!summary) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  int motion = graze_table_find(summary, "motion"), period = graze_table_find(summary, "period");
  for (size_t row = 0; row < graze_table_rows(summary); row++)
    printf("%g Hz: %s, period %g\n", graze_table_number(summary, row, 0),
           graze_table_text(summary, row, motion), graze_table_number(summary, row, period));
  graze_table_free(summary);
  return 0;
}
