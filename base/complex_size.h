#ifndef BASE_COMPLEX_SIZE_H
#define BASE_COMPLEX_SIZE_H

#include <complex.h>

/* Without the root and the scaling of cabs. */
static inline double squared_size(double complex value) {
  return creal(value) * creal(value) + cimag(value) * cimag(value);
}

#endif
