/* The few operations on vectors of LANES numbers that the kernel is written in.
 *
 * A Label is a period, held as an integer in both halves of each lane: integer units are idle otherwise.
 * No operation is given a NaN whose result counts, since the instruction sets differ there.
 */
#ifndef NAMED
#define JOINED(name, lanes) name##_##lanes
#define EXPANDED(name, lanes) JOINED(name, lanes)
#define NAMED(name) EXPANDED(name, LANES)
#define INLINE static inline __attribute__((always_inline, TARGET))
#define APART static __attribute__((noinline, TARGET)) /* compiled once, however often it is called */
#define UNROLLED _Pragma("GCC unroll 8")

#define ALL_LANES ((1u << LANES) - 1)
#define Vector NAMED(Vector)
#define Label NAMED(Label)
#define Mask NAMED(Mask)
#define Whole NAMED(Whole)
#define splat(value) ((double)(value) - (Vector){0})
#define label_of(period) ((int)(period) + (Label){0})
#define lesser NAMED(lesser)
#define greater NAMED(greater)
#define rounded_up NAMED(rounded_up)
#define magnitude(values) greater(values, -(values))
#define below NAMED(below)
#define at_most NAMED(at_most)
#define same NAMED(same)
#define identical NAMED(identical) /* in every bit */
#define earlier NAMED(earlier)
#define pick NAMED(pick)
#define pick_label(mask, yes, no) ((Label)pick(mask, (Vector)(yes), (Vector)(no)))
#define later NAMED(later) /* pick_label, where `yes` is no earlier than `no` */
#define only NAMED(only)
#define unless(mask, values) only((Mask)~(mask), values)
#define lanes_of NAMED(lanes_of)
#define earliest NAMED(earliest)
#endif

typedef double Vector __attribute__((vector_size(8 * LANES)));
typedef int Label __attribute__((vector_size(8 * LANES), may_alias));
typedef long long Whole __attribute__((vector_size(8 * LANES)));

#if LANES == 8
typedef __mmask8 Mask;
INLINE Vector lesser(Vector a, Vector b) { return _mm512_min_pd(a, b); }
INLINE Vector greater(Vector a, Vector b) { return _mm512_max_pd(a, b); }
INLINE Vector rounded_up(Vector a) { return _mm512_roundscale_pd(a, _MM_FROUND_CEIL); }
INLINE Mask below(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE Mask at_most(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE Mask same(Label a, Label b) { return _mm512_cmpeq_epi64_mask((__m512i)a, (__m512i)b); }
INLINE Mask identical(Vector a, Vector b) { return same((Label)a, (Label)b); }
INLINE Mask earlier(Label a, Label b) { return _mm512_cmplt_epi64_mask((__m512i)a, (__m512i)b); }
INLINE Vector pick(Mask mask, Vector yes, Vector no) { return _mm512_mask_blend_pd(mask, no, yes); }
INLINE Label later(Mask mask, Label yes, Label no) { return pick_label(mask, yes, no); }
INLINE Vector only(Mask mask, Vector yes) { return _mm512_maskz_mov_pd(mask, yes); }
INLINE unsigned lanes_of(Mask mask) { return mask; }

INLINE int earliest(Label labels)
{
    __m256i half = _mm512_cvtepi64_epi32((__m512i)labels);
    __m128i quarter = _mm_packus_epi32(_mm256_castsi256_si128(half), _mm256_extracti128_si256(half, 1));
    return _mm_cvtsi128_si32(_mm_minpos_epu16(quarter)) & 0xffff;
}

/* Transposes the two 4x4 halves of four vectors, each half on its own. */
INLINE void NAMED(transpose)(const Vector *in, Vector *out)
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

/* A tile is STRIDE periods of every lane's row. */
INLINE void NAMED(read_tile)(const double *from, const ptrdiff_t *row, Vector *column)
{
    Vector rows[STRIDE];
    UNROLLED for (int k = 0; k < STRIDE; k++) {
        Vector low = _mm512_castpd256_pd512(_mm256_loadu_pd(from + row[k]));
        rows[k] = _mm512_insertf64x4(low, _mm256_loadu_pd(from + row[k + 4]), 1);
    }
    NAMED(transpose)(rows, column);
}

INLINE void NAMED(write_tile)(double *to, const ptrdiff_t *row, const Vector *column)
{
    Vector rows[STRIDE];
    NAMED(transpose)(column, rows);
    UNROLLED for (int k = 0; k < STRIDE; k++) {
        _mm256_storeu_pd(to + row[k], _mm512_castpd512_pd256(rows[k]));
        _mm256_storeu_pd(to + row[k + 4], _mm512_extractf64x4_pd(rows[k], 1));
    }
}

#else /* masks are vectors */
typedef Label Mask;
INLINE Mask below(Vector a, Vector b) { return (Mask)(a < b); }
INLINE Mask at_most(Vector a, Vector b) { return (Mask)(a <= b); }
INLINE Mask same(Label a, Label b) { return a == b; }
INLINE Mask identical(Vector a, Vector b) { return (Mask)((Whole)a == (Whole)b); }
INLINE Mask earlier(Label a, Label b) { return a < b; }
INLINE Vector only(Mask mask, Vector yes) { return (Vector)(mask & (Mask)yes); }

#if LANES == 4
INLINE Vector lesser(Vector a, Vector b) { return _mm256_min_pd(a, b); }
INLINE Vector greater(Vector a, Vector b) { return _mm256_max_pd(a, b); }
INLINE Vector rounded_up(Vector a) { return _mm256_ceil_pd(a); }
INLINE Vector pick(Mask mask, Vector yes, Vector no) { return _mm256_blendv_pd(no, yes, (Vector)mask); }
INLINE unsigned lanes_of(Mask mask) { return _mm256_movemask_pd((Vector)mask); }
INLINE Label later(Mask mask, Label yes, Label no) { return pick_label(mask, yes, no); }

INLINE int earliest(Label labels)
{
    __m256i all = (__m256i)labels;
    __m128i half = _mm_packus_epi32(_mm256_castsi256_si128(all), _mm256_extracti128_si256(all, 1));
    return _mm_cvtsi128_si32(_mm_minpos_epu16(half)) & 0xffff;
}

#elif defined(__x86_64__)
INLINE Vector lesser(Vector a, Vector b) { return _mm_min_pd(a, b); }
INLINE Vector greater(Vector a, Vector b) { return _mm_max_pd(a, b); }
INLINE Vector pick(Mask mask, Vector yes, Vector no) { return _mm_or_pd(only(mask, yes), unless(mask, no)); }
INLINE unsigned lanes_of(Mask mask) { return _mm_movemask_pd((Vector)mask); }

INLINE Label later(Mask mask, Label yes, Label no) /* a label fits in 15 bits */
{
    return (Label)_mm_max_epi16((__m128i)(mask & yes), (__m128i)no);
}

INLINE Vector rounded_up(Vector a) /* right up to 2^51 */
{
    Vector nearest = a + 0x1.8p52 - 0x1.8p52;
    return nearest + only(below(nearest, a), splat(1));
}

#else
INLINE Vector lesser(Vector a, Vector b) { return vminq_f64(a, b); }
INLINE Vector greater(Vector a, Vector b) { return vmaxq_f64(a, b); }
INLINE Vector rounded_up(Vector a) { return vrndpq_f64(a); }
INLINE Vector pick(Mask mask, Vector yes, Vector no) { return vbslq_f64((uint64x2_t)mask, yes, no); }
INLINE Label later(Mask mask, Label yes, Label no) { return pick_label(mask, yes, no); }
INLINE unsigned lanes_of(Mask mask) { return vaddvq_s32(mask & (Mask){1, 0, 2, 0}); }
#endif

#if LANES == 4 /* halves move between registers and memory, which spares the shuffles across them */
INLINE void NAMED(read_tile)(const double *from, const ptrdiff_t *row, Vector *column)
{
    UNROLLED for (int k = 0; k < STRIDE; k += 2) {
        Vector even = _mm256_loadu2_m128d(from + row[2] + k, from + row[0] + k);
        Vector odd = _mm256_loadu2_m128d(from + row[3] + k, from + row[1] + k);
        column[k] = _mm256_unpacklo_pd(even, odd);
        column[k + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

INLINE void NAMED(write_tile)(double *to, const ptrdiff_t *row, const Vector *column)
{
    Vector even01 = _mm256_unpacklo_pd(column[0], column[1]);
    Vector odd01 = _mm256_unpackhi_pd(column[0], column[1]);
    Vector even23 = _mm256_unpacklo_pd(column[2], column[3]);
    Vector odd23 = _mm256_unpackhi_pd(column[2], column[3]);
    _mm256_storeu_pd(to + row[0], _mm256_permute2f128_pd(even01, even23, 0x20));
    _mm256_storeu_pd(to + row[1], _mm256_permute2f128_pd(odd01, odd23, 0x20));
    _mm256_storeu_pd(to + row[2], _mm256_permute2f128_pd(even01, even23, 0x31));
    _mm256_storeu_pd(to + row[3], _mm256_permute2f128_pd(odd01, odd23, 0x31));
}

#else
INLINE int earliest(Label labels) { return labels[0] < labels[2] ? labels[0] : labels[2]; }

INLINE void NAMED(read_tile)(const double *from, const ptrdiff_t *row, Vector *column)
{
    UNROLLED for (int k = 0; k < STRIDE; k++)
        column[k] = (Vector){from[row[0] + k], from[row[1] + k]};
}

INLINE void NAMED(write_tile)(double *to, const ptrdiff_t *row, const Vector *column)
{
    UNROLLED for (int k = 0; k < STRIDE; k += 2) {
        Vector first = {column[k][0], column[k + 1][0]}, second = {column[k][1], column[k + 1][1]};
        memcpy(to + row[0] + k, &first, sizeof first);
        memcpy(to + row[1] + k, &second, sizeof second);
    }
}
#endif
#endif
