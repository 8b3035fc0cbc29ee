/* Compiles kernel.h once for each instruction set. Where there is none, every item takes the scalar code. */
#ifndef LOTWISE_INSTRUCTION_SETS_H
#define LOTWISE_INSTRUCTION_SETS_H

#include <math.h>

#include "block.h"

#if defined(__GNUC__) && defined(__x86_64__)
#include <immintrin.h>

#define LANES 8
#define TARGET target("avx512f,avx512dq")
#include "kernel.h"

#define LANES 4
#define TARGET target("avx2")
#include "kernel.h"

#define LANES 2
#define TARGET
#include "kernel.h"

/* The kernel with this many lanes, or NULL if this processor cannot run it. */
static inline LanesKernel lanes_kernel(int lanes)
{
    if (lanes == 8 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return solve_8;
    if (lanes == 4 && __builtin_cpu_supports("avx2"))
        return solve_4;
    return lanes == 2 ? solve_2 : NULL;
}

#elif defined(__GNUC__) && defined(__aarch64__)
#include <arm_neon.h>

#define LANES 2
#define TARGET
#include "kernel.h"

static inline LanesKernel lanes_kernel(int lanes)
{
    return lanes == 2 ? solve_2 : NULL;
}

#else

static inline LanesKernel lanes_kernel(int lanes)
{
    (void)lanes;
    return NULL;
}

#endif
#endif
