/* Sixteen lanes in plain C, for any processor. */
#define KERNEL kernel_plain
#define LANES WIDE_LANES

#include "sim/kernels/scalar.h"
#include "sim/kernels/step.h"
