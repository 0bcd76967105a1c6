/* Four lanes as one AVX2 vector. */
#include "sim/kernels/kernel.h"

#ifdef __x86_64__
#define KERNEL kernel_avx2_narrow
#define LANES NARROW_LANES

#include "sim/kernels/avx2.h"
#include "sim/kernels/step.h"
#endif
