/* Numbers in binary files, in either byte order. */
#ifndef EXPERIMENTS_FORMATS_BYTES_H
#define EXPERIMENTS_FORMATS_BYTES_H

#include <stdbool.h>
#include <stdint.h>

static inline uint64_t bytes_unsigned(const unsigned char *bytes, int size, bool big_endian) {
  uint64_t value = 0;
  for (int i = 0; i < size; i++) value = value << 8 | bytes[big_endian ? i : size - 1 - i];
  return value;
}

#endif
