/* The inner loops of the serial recursions, compiled once for each instruction set; `lanes` picks one.
 * Sums and minima are taken element by element, so every set gives the same bits.
 */
#ifndef LOTWISE_MINPLUS_H
#define LOTWISE_MINPLUS_H

#include <stddef.h>

enum { TILE_ROWS = 4, TILE_COLUMNS = 16 };

#if defined(__GNUC__)
#define INLINED static inline __attribute__((always_inline))
#define IN_VECTORS _Pragma("omp simd") /* -fopenmp-simd honours it without OpenMP */
#else
#define INLINED static inline
#define IN_VECTORS /* the /openmp of MSVC refuses that pragma */
#endif

/* For TILE_ROWS rows from `top`: rows[a][b] = min(right[a][b], rows[a][g] + right[g][b] for first <= g <= b).
 * `right` is infinite below its diagonal. A tile of sums stays in registers while g runs, and tiles go from
 * right to left, so that none is overwritten before its last use. */
INLINED void multiply_tiles(double *rows, const double *right, ptrdiff_t width, ptrdiff_t top,
                            ptrdiff_t first, ptrdiff_t last, const int columns)
{
    for (ptrdiff_t left = last / columns * columns; left + columns > first; left -= columns) {
        const ptrdiff_t end = left + columns <= last ? left + columns : last + 1;
        double least[TILE_ROWS][TILE_COLUMNS];
        for (int a = 0; a < TILE_ROWS; a++)
            for (int b = 0; b < columns; b++)
                least[a][b] = right[(top + a) * width + left + b];
        for (ptrdiff_t g = first; g < end; g++)
#pragma GCC unroll 4
            for (int a = 0; a < TILE_ROWS; a++)
                IN_VECTORS
                for (int b = 0; b < columns; b++) {
                    const double sum = rows[a * width + g] + right[g * width + left + b];
                    least[a][b] = least[a][b] < sum ? least[a][b] : sum;
                }
        for (int a = 0; a < TILE_ROWS; a++)
            for (int b = 0; b < columns; b++)
                rows[a * width + left + b] = least[a][b];
    }
}

/* least[b] = min(least[b], fixed + rate * quantity[b] + rest[b]) for left <= b < right */
INLINED void relax_span(double *least, double fixed, double rate, const double *quantity, const double *rest,
                        ptrdiff_t left, ptrdiff_t right)
{
    IN_VECTORS
    for (ptrdiff_t b = left; b < right; b++) {
        const double sum = fixed + rate * quantity[b] + rest[b];
        least[b] = sum < least[b] ? sum : least[b];
    }
}

#define COMPILE_FOR(isa, target, columns)                                                                    \
    target static void multiply_##isa(double *rows, const double *right, ptrdiff_t width, ptrdiff_t top,     \
                                      ptrdiff_t first, ptrdiff_t last)                                       \
    {                                                                                                        \
        multiply_tiles(rows, right, width, top, first, last, columns);                                       \
    }                                                                                                        \
    target static void relax_##isa(double *least, double fixed, double rate, const double *quantity,         \
                                   const double *rest, ptrdiff_t left, ptrdiff_t right)                      \
    {                                                                                                        \
        relax_span(least, fixed, rate, quantity, rest, left, right);                                         \
    }

COMPILE_FOR(portable, , 4)
#if defined(__GNUC__) && defined(__x86_64__)
COMPILE_FOR(avx2, __attribute__((target("avx2"))), 8)
COMPILE_FOR(avx512, __attribute__((target("avx512f"))), 16)
#define FOR_LANES(lanes, name) ((lanes) == 8 ? name##_avx512 : (lanes) == 4 ? name##_avx2 : name##_portable)
#else
#define FOR_LANES(lanes, name) name##_portable
#endif

#define multiply_rows(lanes, ...) FOR_LANES(lanes, multiply)(__VA_ARGS__)
#define relax(lanes, ...) FOR_LANES(lanes, relax)(__VA_ARGS__)

#endif
