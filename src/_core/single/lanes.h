/* The window recursion with an item in each lane of a vector.
 *
 * lanes_kernel.h is compiled once for each instruction set, over the few operations defined here.
 * Where neither set exists, no lanes are offered and every item takes the scalar recursion.
 */
#ifndef LOTWISE_LANES_H
#define LOTWISE_LANES_H

#include <math.h>
#include <stddef.h>

#include "window.h"

enum { MOST_LANES = 8 };

/* Values by item and period. A step of 0 repeats; otherwise rows are contiguous. */
typedef struct {
    const double *first;
    ptrdiff_t item_step, period_step;
} Table;

/* Consecutive items. The outputs are by item and period, and for `costs` by kind and item. */
typedef struct {
    ptrdiff_t items, periods;
    Table demand, setup, unit, holding;
    double *production, *stock, *costs;
    ptrdiff_t kind_step;
    const double *gross_demand; /* where `demand` was netted from, or the same array */
    ptrdiff_t items_after;      /* how many items follow in the same arrays, and may be prefetched */
} Block;

enum { TOTAL_COST, SETUP_COST, UNIT_COST, HOLDING_COST };

/* Solves a block of STRIDE to STRETCH periods. Returns a bit for each item that it leaves to the scalar
   code: one with a bad value, with no plan, or whose window may have outgrown WIDEST. */
typedef unsigned (*LanesKernel)(const Block *block, void *scratch);

static inline size_t lanes_scratch_bytes(ptrdiff_t periods)
{
    return (5 * (periods + STRIDE) + 2 * RING + 1) * MOST_LANES * sizeof(double);
}

#if defined(__x86_64__) && defined(__GNUC__)
#include <immintrin.h>

#define INLINE static inline __attribute__((always_inline, target(TARGET)))

/* AVX-512 */
#define TARGET "avx512f,avx512dq"
#define NAMED(name) name##_avx512
#define LANES 8
#define Vector __m512d
#define Mask __mmask8
#define splat _mm512_set1_pd
#define lesser _mm512_min_pd
#define compare _mm512_cmp_pd_mask
#define pick(mask, yes, no) _mm512_mask_blend_pd(mask, no, yes)
#define later pick
#define least_lane(labels) ((ptrdiff_t)_mm512_reduce_min_pd(labels))
#define only(mask, yes) _mm512_maskz_mov_pd(mask, yes)
#define both(first, second) ((first) & (second))
#define bits(mask) ((unsigned)(mask))

/* Transposes the two 4x4 halves of four vectors, each half on its own. */
INLINE void transpose_avx512(const Vector *in, Vector *out)
{
    const __m512i front = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i back = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    Vector even01 = _mm512_unpacklo_pd(in[0], in[1]), odd01 = _mm512_unpackhi_pd(in[0], in[1]);
    Vector even23 = _mm512_unpacklo_pd(in[2], in[3]), odd23 = _mm512_unpackhi_pd(in[2], in[3]);
    out[0] = _mm512_permutex2var_pd(even01, front, even23);
    out[1] = _mm512_permutex2var_pd(odd01, front, odd23);
    out[2] = _mm512_permutex2var_pd(even01, back, even23);
    out[3] = _mm512_permutex2var_pd(odd01, back, odd23);
}

INLINE Vector read_rows_avx512(const double *from, const ptrdiff_t *row)
{
    Vector low = _mm512_castpd256_pd512(_mm256_loadu_pd(from + row[0]));
    return _mm512_insertf64x4(low, _mm256_loadu_pd(from + row[4]), 1);
}

INLINE void write_rows_avx512(double *to, const ptrdiff_t *row, Vector values)
{
    _mm256_storeu_pd(to + row[0], _mm512_castpd512_pd256(values));
    _mm256_storeu_pd(to + row[4], _mm512_extractf64x4_pd(values, 1));
}

#include "lanes_kernel.h"

/* AVX2 */
#define TARGET "avx2"
#define NAMED(name) name##_avx2
#define LANES 4
#define Vector __m256d
#define Mask __m256d
#define splat _mm256_set1_pd
#define lesser _mm256_min_pd
#define compare _mm256_cmp_pd
#define pick(mask, yes, no) _mm256_blendv_pd(no, yes, mask)
#define later(mask, label, earlier) _mm256_max_pd(_mm256_and_pd(mask, label), earlier)
#define least_lane least_lane_avx2
#define only _mm256_and_pd
#define both _mm256_and_pd
#define bits(mask) ((unsigned)_mm256_movemask_pd(mask))

INLINE ptrdiff_t least_lane_avx2(Vector labels)
{
    __m128d half = _mm_min_pd(_mm256_castpd256_pd128(labels), _mm256_extractf128_pd(labels, 1));
    return _mm_cvttsd_si32(_mm_min_sd(half, _mm_unpackhi_pd(half, half)));
}

INLINE void transpose_avx2(const Vector *in, Vector *out)
{
    Vector even01 = _mm256_unpacklo_pd(in[0], in[1]), odd01 = _mm256_unpackhi_pd(in[0], in[1]);
    Vector even23 = _mm256_unpacklo_pd(in[2], in[3]), odd23 = _mm256_unpackhi_pd(in[2], in[3]);
    out[0] = _mm256_permute2f128_pd(even01, even23, 0x20);
    out[1] = _mm256_permute2f128_pd(odd01, odd23, 0x20);
    out[2] = _mm256_permute2f128_pd(even01, even23, 0x31);
    out[3] = _mm256_permute2f128_pd(odd01, odd23, 0x31);
}

INLINE Vector read_rows_avx2(const double *from, const ptrdiff_t *row)
{
    return _mm256_loadu_pd(from + row[0]);
}

INLINE void write_rows_avx2(double *to, const ptrdiff_t *row, Vector values)
{
    _mm256_storeu_pd(to + row[0], values);
}

#include "lanes_kernel.h"
#undef INLINE

/* The kernel with this many lanes, or NULL if this processor cannot run it. */
static inline LanesKernel lanes_kernel(int lanes)
{
    if (lanes == 8 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return solve_avx512;
    return lanes == 4 && __builtin_cpu_supports("avx2") ? solve_avx2 : NULL;
}

#else

static inline LanesKernel lanes_kernel(int lanes)
{
    (void)lanes;
    return NULL;
}

#endif
#endif
