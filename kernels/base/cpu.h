/* Asks the CPU which builds it can run. */
#ifndef EDO_CPU_H
#define EDO_CPU_H

#include "base/platform.h"

/* Whether the CPU and the system can run the build that uses AVX2, BMI1/2, LZCNT and POPCNT. */
#if defined(_MSC_VER) && defined(_M_X64)
EDO_INLINE int edo_has_avx2(void) {
    int basic[4], extended[4], amd[4];
    __cpuid(basic, 0);
    if (basic[0] < 7) return 0;
    __cpuid(basic, 1);
    __cpuidex(extended, 7, 0);
    __cpuid(amd, 0x80000001);
    return (basic[2] >> 27 & 1) && (_xgetbv(0) & 6) == 6 /* the system saves the AVX registers */
        && (basic[2] >> 23 & 1)                          /* POPCNT */
        && (extended[1] & 0x128) == 0x128                /* BMI1, AVX2 and BMI2 */
        && (amd[2] >> 5 & 1);                            /* LZCNT */
}
#elif defined(__x86_64__)
#include <cpuid.h>
EDO_INLINE int edo_has_avx2(void) {
    unsigned a, b, c, d;
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi")
        && __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt")
        && __get_cpuid(0x80000001, &a, &b, &c, &d) && (c >> 5 & 1); /* LZCNT */
}
#else
EDO_INLINE int edo_has_avx2(void) { return 0; }
#endif

/* The same for AVX-512 as Ice Lake and Zen 4 have it. MSVC makes no such build. */
EDO_INLINE int edo_has_avx512(void) {
#if defined(__x86_64__) && !defined(_MSC_VER)
    return edo_has_avx2() && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl")
        && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq")
        && __builtin_cpu_supports("avx512cd") && __builtin_cpu_supports("avx512vbmi")
        && __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512vpopcntdq");
#else
    return 0;
#endif
}

#endif
