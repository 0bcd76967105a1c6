#include "milling/test_cuts.h"

bool test_cuts_read(const char *path, test_cuts *tests, graze_error *error) {
  *tests = (test_cuts){0};
  return FAILED(error, "%s: tables of test cuts cannot be read yet", path);
}
