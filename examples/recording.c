/* Prints the kind of motion in a recording, such as a WAV or CSV file.
 *   cc recording.c $(pkg-config --cflags --libs graze) */
#include <graze/graze.h>
#include <stdio.h>

int main(int count, char **arguments) {
  if (count != 2) {
    fprintf(stderr, "usage: %s RECORDING\n", arguments[0]);
    return 2;
  }
  graze_error error;
  graze_source source = graze_source_defaults();
  source.path = arguments[1];
  graze_analyze_options options = graze_analyze_defaults();
  graze_table *motion = graze_analyze(&source, &options, &error);
  if (!motion) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  for (size_t i = 0; graze_table_note(motion, i); i++)
    fprintf(stderr, "%s\n", graze_table_note(motion, i));
  printf("%s, period %g, at %.1f Hz\n",
         graze_table_text(motion, 0, graze_table_find(motion, "motion")),
         graze_table_number(motion, 0, graze_table_find(motion, "period")),
         graze_table_number(motion, 0, graze_table_find(motion, "frequency_hz")));
  graze_table_free(motion);
  return 0;
}
