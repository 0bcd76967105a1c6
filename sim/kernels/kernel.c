#include "sim/kernels/kernel.h"

const kernel_set *kernel_available(int index) {
  static const kernel_set plain = {"plain C", kernel_plain, NULL, kernel_plain_single, 0};
#ifdef __x86_64__
  static const kernel_set avx512 = {"AVX-512", kernel_avx512, kernel_avx2_narrow,
                                    kernel_fused_single, 8};
  static const kernel_set avx2 = {"AVX2", kernel_avx2, kernel_avx2_narrow, kernel_fused_single, 4};
  bool fused = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (fused && __builtin_cpu_supports("avx512f") && index-- == 0) return &avx512;
  if (fused && index-- == 0) return &avx2;
#endif
  return index == 0 ? &plain : NULL;
}
