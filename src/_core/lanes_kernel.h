/* The body of a LanesKernel; lanes.h includes it once for each instruction set.
 *
 * Every lane performs the operations of `window_starts` and `write_plan`, in the same order, so an item's
 * result is the same to the last bit in any lane, beside any items, and in the scalar code.
 */
#define ALL_LANES ((1u << LANES) - 1)
#define at_most(a, b) compare(a, b, _CMP_LE_OQ)
#define below(a, b) compare(a, b, _CMP_LT_OQ)
#define equal(a, b) compare(a, b, _CMP_EQ_OQ)
#define Columns NAMED(Columns)

/* A block turned on its side: a vector for each period, or one for all where the step is 0. */
typedef struct {
    Vector *demand, *setup, *unit, *holding, *start;
    ptrdiff_t setup_step, unit_step, holding_step;
    ptrdiff_t item[LANES], row[LANES]; /* each lane's item and its offset; spare lanes repeat the last */
} Columns;

/* Turns a table into columns. Returns the lanes whose values all lie from `low` to `high`. */
INLINE unsigned NAMED(read)(Table table, ptrdiff_t periods, const Columns *in, Vector *column, double low,
                            double high)
{
    ptrdiff_t count = table.period_step ? periods : 1;
    if (!table.item_step) {
        for (ptrdiff_t t = 0; t < count; t++)
            column[t] = splat(table.first[t]);
    } else if (!table.period_step) {
        Vector values = splat(0);
        for (int lane = 0; lane < LANES; lane++)
            values[lane] = table.first[in->item[lane]];
        column[0] = values;
    } else {
        for (ptrdiff_t next = 0; next < periods; next += STRIDE) {
            ptrdiff_t t = next + STRIDE <= periods ? next : periods - STRIDE; /* the last tile overlaps */
            Vector rows[STRIDE];
            for (int k = 0; k < STRIDE; k++)
                rows[k] = NAMED(read_rows)(table.first + t, in->row + k);
            NAMED(transpose)(rows, column + t);
        }
    }
    unsigned valid = ALL_LANES;
    for (ptrdiff_t t = 0; t < count; t++)
        valid &= bits(at_most(splat(low), column[t])) & bits(at_most(column[t], splat(high)));
    for (int k = 0; k < STRIDE - 1; k++)
        column[count + k] = splat(0);
    return valid;
}

INLINE void NAMED(write)(double *table, ptrdiff_t periods, const Columns *in, const Vector *column)
{
    for (ptrdiff_t next = 0; next < periods; next += STRIDE) {
        ptrdiff_t t = next + STRIDE <= periods ? next : periods - STRIDE;
        Vector rows[STRIDE];
        NAMED(transpose)(column + t, rows);
        for (int k = 0; k < STRIDE; k++)
            NAMED(write_rows)(table + t, in->row + k, rows[k]);
    }
}

/* Asks for the share of the next block's memory that corresponds to a stride of this one. */
INLINE void NAMED(prefetch)(const Block *block, ptrdiff_t now)
{
    if (block->items_after < LANES + STRIDE)
        return;
    ptrdiff_t ahead = (block->periods + now) * LANES;
    for (ptrdiff_t at = ahead; at < ahead + STRIDE * LANES; at += 64 / sizeof(double)) {
        __builtin_prefetch(block->demand.first + at);
        __builtin_prefetch(block->production + at);
        __builtin_prefetch(block->stock + at);
    }
}

/* Fills in->start. The window is the union of the lanes' windows; a lane that holds it open beyond WIDEST
   is given up, so that it does not slow the others. Returns the lanes given up or without a plan. */
INLINE unsigned NAMED(find_starts)(const Block *block, const Columns *in, Vector *cost, Vector *rate)
{
    const Vector zero = splat(0), one = splat(1), infinity = splat(INFINITY);
    Vector best = zero, oldest_label = zero;
    unsigned given_up = 0;
    for (ptrdiff_t now = 0, oldest = 0;;) {
        Vector demand[STRIDE], holding[STRIDE], least[STRIDE], winner[STRIDE];
        Vector label = oldest_label, lead_rate = zero;
        NAMED(prefetch)(block, now);
        for (int k = 0; k < STRIDE; k++) {
            demand[k] = in->demand[now + k], holding[k] = in->holding[(now + k) * in->holding_step];
            least[k] = infinity, winner[k] = zero;
        }
/* Carries a lot from period `from` of the stride to its end, and keeps it as lot j. */
#define CARRY(j, from, lot_cost, lot_rate)                              \
    for (int k = from; k < STRIDE; k++) {                               \
        lot_cost += lot_rate * demand[k];                               \
        lot_rate += holding[k];                                         \
        Mask wins = at_most(lot_cost, least[k]);                        \
        least[k] = lesser(least[k], lot_cost);                          \
        winner[k] = pick(wins, label, winner[k]);                       \
        if (k == STRIDE - 1)                                            \
            lead_rate = pick(wins, lot_rate, lead_rate);                \
    }                                                                   \
    cost[(j) & (RING - 1)] = lot_cost, rate[(j) & (RING - 1)] = lot_rate

        for (ptrdiff_t j = oldest; j < now; j++, label += one) {
            Vector lot_cost = cost[j & (RING - 1)], lot_rate = rate[j & (RING - 1)];
            CARRY(j, 0, lot_cost, lot_rate);
        }
#pragma GCC unroll 4
        for (int j = 0; j < STRIDE; j++, label += one) {
            Vector lot_cost = best + in->setup[(now + j) * in->setup_step];
            Vector lot_rate = in->unit[(now + j) * in->unit_step];
            CARRY(now + j, j, lot_cost, lot_rate);
            Mask needed = below(zero, demand[j]);
            best = pick(needed, least[j], best);
            in->start[now + j] = pick(needed, winner[j], label);
        }
#undef CARRY
        now += STRIDE;
        if (now >= block->periods)
            return given_up | bits(equal(best, infinity));

        for (;; oldest++, oldest_label += one) {
            ptrdiff_t slot = oldest & (RING - 1);
            unsigned beaten = bits(at_most(lead_rate, rate[slot])) | bits(equal(cost[slot], infinity));
            unsigned alive = ALL_LANES & ~(given_up | (beaten & bits(below(oldest_label, winner[STRIDE - 1]))));
            if (alive) {
                if (now - oldest <= WIDEST)
                    break;
                if ((given_up |= alive) == ALL_LANES)
                    return ALL_LANES;
            }
        }
    }
}

/* Follows the starts backwards, prices the plans and writes them out. */
INLINE void NAMED(write_plans)(const Block *block, const Columns *in)
{
    const Vector zero = splat(0), one = splat(1);
    Vector *production = in->demand, *stock = in->start; /* each is read before it is overwritten */
    Vector period = splat(block->periods), lot = zero, costs[] = {zero, zero, zero, zero};
    Vector first = period;
    for (ptrdiff_t t = block->periods - 1; t >= 0; t--) {
        first = pick(equal(first, period), in->start[t], first);
        period -= one;
        stock[t] = lot;
        costs[HOLDING_COST] += in->holding[t * in->holding_step] * lot;
        lot += in->demand[t];
        Vector made = production[t] = only(equal(first, period), lot);
        lot = only(below(first, period), lot);
        costs[SETUP_COST] += only(below(zero, made), in->setup[t * in->setup_step]);
        costs[UNIT_COST] += in->unit[t * in->unit_step] * made;
    }
    costs[TOTAL_COST] = costs[SETUP_COST] + costs[UNIT_COST] + costs[HOLDING_COST];
    NAMED(write)(block->production, block->periods, in, production);
    NAMED(write)(block->stock, block->periods, in, stock);
    for (int kind = TOTAL_COST; kind <= HOLDING_COST; kind++) {
        double *to = block->costs + kind * block->kind_step;
        if (block->items == LANES)
            memcpy(to, &costs[kind], sizeof(Vector));
        else
            memcpy(to, &costs[kind], block->items * sizeof(double));
    }
}

__attribute__((target(TARGET))) static unsigned NAMED(solve)(const Block *block, void *scratch)
{
    ptrdiff_t periods = block->periods, length = periods + STRIDE;
    Vector *ring = (Vector *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63), *column = ring + 2 * RING;
    Columns in = {
        .demand = column, .start = column + length,
        .setup = column + 2 * length, .setup_step = block->setup.period_step,
        .unit = column + 3 * length, .unit_step = block->unit.period_step,
        .holding = column + 4 * length, .holding_step = block->holding.period_step,
    };
    for (int lane = 0; lane < LANES; lane++) {
        in.item[lane] = lane < block->items ? lane : block->items - 1;
        in.row[lane] = in.item[lane] * periods;
    }
    unsigned valid = NAMED(read)(block->demand, periods, &in, in.demand, 0, LARGEST)
                   & NAMED(read)(block->setup, periods, &in, in.setup, 0, INFINITY)
                   & NAMED(read)(block->unit, periods, &in, in.unit, -LARGEST, LARGEST)
                   & NAMED(read)(block->holding, periods, &in, in.holding, -LARGEST, LARGEST);
    if (valid != ALL_LANES)
        return ALL_LANES;
    unsigned unsolved = NAMED(find_starts)(block, &in, ring, ring + RING);
    if (unsolved != ALL_LANES)
        NAMED(write_plans)(block, &in);
    return unsolved;
}

#undef ALL_LANES
#undef at_most
#undef below
#undef equal
#undef Columns
#undef TARGET
#undef NAMED
#undef LANES
#undef Vector
#undef Mask
#undef splat
#undef lesser
#undef compare
#undef pick
#undef only
#undef bits
