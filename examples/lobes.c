/* Prints the depth at which a milling cut starts to chatter, at a few speeds.
 *   cc lobes.c $(pkg-config --cflags --libs graze) */
#include <graze/graze.h>
#include <stdio.h>

int main(void) {
  graze_error error;
  graze_cut *cut = graze_cut_load("bench1", &error);
  graze_lobes_options options = graze_lobes_defaults();
  options.sweep = (graze_sweep){"speed", 5000, 25000, 5};
  graze_table *lobes = cut ? graze_mill_lobes(cut, &options, &error) : NULL;
  graze_cut_free(cut);
  if (!lobes) {
    fprintf(stderr, "%s\n", error.message);
    return 1;
  }
  int speed = graze_table_find(lobes, "speed_rpm"), depth = graze_table_find(lobes, "depth_mm");
  for (size_t row = 0; row < graze_table_rows(lobes); row++)
    printf("%g rpm: %.3f mm\n", graze_table_number(lobes, row, speed),
           graze_table_number(lobes, row, depth));
  graze_table_free(lobes);
  return 0;
}
