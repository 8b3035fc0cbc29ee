#ifndef LOTWISE_BITS_H
#define LOTWISE_BITS_H

#include <stdint.h>
#ifdef _MSC_VER
#include <intrin.h>
#endif

/* The position of the lowest set bit of a word that is not zero. */
static inline int lowest_bit(uint64_t word)
{
#ifdef _MSC_VER
    unsigned long position;
    _BitScanForward64(&position, word);
    return (int)position;
#else
    return __builtin_ctzll(word);
#endif
}

static inline int highest_bit(uint64_t word)
{
#ifdef _MSC_VER
    unsigned long position;
    _BitScanReverse64(&position, word);
    return (int)position;
#else
    return 63 - __builtin_clzll(word);
#endif
}

#endif
