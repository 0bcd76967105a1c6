/* Sixteen lanes as four AVX2 vectors. */
#include "sim/kernels/kernel.h"

#ifdef __x86_64__
#define KERNEL kernel_avx2
#define LANES WIDE_LANES

#include "sim/kernels/avx2.h"
#include "sim/kernels/step.h"
#endif
