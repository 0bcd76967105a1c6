/* One lane in plain C, for any processor. */
#define KERNEL kernel_plain_single
#define LANES 1

#include "sim/kernels/scalar.h"
#include "sim/kernels/step.h"
