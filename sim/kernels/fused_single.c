/* One lane, rounding as the AVX2 and AVX-512 kernels do. */
#define KERNEL kernel_fused_single
#define LANES 1
#define vector_fma fma

#include "sim/kernels/scalar.h"
#include "sim/kernels/step.h"
