#ifndef LOTWISE_BRANCHLESS_H
#define LOTWISE_BRANCHLESS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Two forms of `?:` without the branch, which compilers choose here and processors mispredict. */
static inline ptrdiff_t either(int condition, ptrdiff_t yes, ptrdiff_t no)
{
    return no ^ ((yes ^ no) & -(ptrdiff_t)condition);
}

static inline double only_if(int condition, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= -(uint64_t)condition;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

#endif
