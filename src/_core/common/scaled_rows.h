/* Adding a multiple of one row to another: the inner loop of every pass along a bill of materials. */
#ifndef LOTWISE_SCALED_ROWS_H
#define LOTWISE_SCALED_ROWS_H

#include <stddef.h>

#if defined(__GNUC__) && defined(__x86_64__)
/* Rows are short, so this is written out: a compiler's own vector loop spends longer on its preamble. */
__attribute__((target("avx"), unused)) static void
add_scaled_avx(double *to, double factor, const double *from, ptrdiff_t count)
{
    typedef double Four __attribute__((vector_size(32), aligned(8), may_alias));
    ptrdiff_t t = 0;
    for (; t + 8 <= count; t += 8) {
        *(Four *)(to + t) += factor * *(const Four *)(from + t);
        *(Four *)(to + t + 4) += factor * *(const Four *)(from + t + 4);
    }
    if (count & 4) {
        *(Four *)(to + t) += factor * *(const Four *)(from + t);
        t += 4;
    }
    for (int k = 0; k < (count & 3); k++)
        to[t + k] += factor * from[t + k];
}
#endif

/* The rows do not overlap. Every instruction set gives the same bits. */
static inline void add_scaled(double *to, double factor, const double *from, ptrdiff_t count)
{
#if defined(__GNUC__) && defined(__x86_64__)
    if (__builtin_cpu_supports("avx")) {
        add_scaled_avx(to, factor, from, count);
        return;
    }
#endif
    for (ptrdiff_t t = 0; t < count; t++)
        to[t] += factor * from[t];
}

#endif
