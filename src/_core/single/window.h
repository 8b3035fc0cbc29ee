/* What the scalar and the vector forms of the window recursion share.
 *
 * The recursion is Wagner-Whitin's. For each period j in which the last lot may start it keeps the plan's
 * cost so far and the rate, the cost of one more unit from that lot:
 *
 *     cost[j] += rate[j] * demand[t];    rate[j] += holding[t];
 *
 * A lot that is no better than a later one in either number can never win again, so the oldest such lots
 * leave the window. Rounding is monotone, so that holds in floating point too: however many beaten lots
 * stay in the window, every decision is the same to the last bit. That is why items can share a window
 * in the lanes of a vector without affecting each other.
 *
 * An item moves to the envelope exactly if one of its lots is still unbeaten after WIDEST periods, which
 * depends on that item alone. A vector may give up more lanes than that; the scalar code then decides.
 */
#ifndef LOTWISE_WINDOW_H
#define LOTWISE_WINDOW_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum {
    STRIDE = 4,     /* periods taken in one pass over the window */
    WIDEST = 96,    /* beyond this, the envelope is quicker than the window */
    RING = 128,     /* room for the window: a power of two, at least WIDEST + STRIDE */
    STRETCH = 16384 /* running sums restart after this many periods, to keep their precision */
};

/* No product of two numbers up to this size overflows, even when summed twice over 2^31 periods. */
#define LARGEST 1e140

#endif
