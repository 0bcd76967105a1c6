#include "experiments/formats/format.h"

static bool recognises(const unsigned char *head, size_t size) {
  (void)head, (void)size;
  return false;
}

const format lvm_format = {"lvm", .recognises = recognises};
