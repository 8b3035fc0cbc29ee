/* The body of a LanesKernel; lanes.h includes it once for each instruction set.
 *
 * Every lane performs the operations of `window_starts` and `_write_plan`, in the same order, so an item's
 * result is the same to the last bit in any lane, beside any items, and in the scalar code.
 */
#define ALL_LANES ((1u << LANES) - 1)
#define at_most(a, b) compare(a, b, _CMP_LE_OQ)
#define below(a, b) compare(a, b, _CMP_LT_OQ)
#define equal(a, b) compare(a, b, _CMP_EQ_OQ)
#define SLOT(period) ((period) & (RING - 1))
#define Columns NAMED(Columns)
#define Stride NAMED(Stride)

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
    Mask valid = equal(splat(0), splat(0));
    for (ptrdiff_t t = 0; t < count; t++)
        valid = both(both(valid, at_most(splat(low), column[t])), at_most(column[t], splat(high)));
    for (int k = 0; k < STRIDE - 1; k++)
        column[count + k] = splat(0);
    return bits(valid);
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
INLINE void NAMED(prefetch)(const Block *block, ptrdiff_t now, int steady)
{
    if (block->items_after < LANES + STRIDE)
        return;
    ptrdiff_t ahead = (block->periods + now) * LANES;
    for (ptrdiff_t at = ahead; at < ahead + STRIDE * LANES; at += 64 / sizeof(double)) {
        __builtin_prefetch(block->gross_demand + at);
        __builtin_prefetch(block->production + at);
        __builtin_prefetch(block->stock + at);
        if (!steady && block->unit.item_step > 1)
            __builtin_prefetch(block->unit.first + at);
        if (block->setup.item_step > 1)
            __builtin_prefetch(block->setup.first + at);
    }
}

/* One stride of periods: its inputs, and for each period the cheapest lot so far. */
typedef struct {
    Vector demand[STRIDE], holding[STRIDE], least[STRIDE], winner[STRIDE];
    Vector lead_rate; /* of the last period's winner */
} Stride;

/* Carries the lot `label` from period `from` of a stride to its end. Where rates are steady, a lot's rate
   depends on its age alone: `rate` then points into a table by age, which saves adding and storing. */
INLINE void NAMED(carry)(Stride *stride, int from, Vector label, Vector *cost, Vector *rate, int steady)
{
    Vector lot_cost = *cost, lot_rate = *rate;
    for (int k = from; k < STRIDE; k++) {
        lot_cost += lot_rate * stride->demand[k];
        if (steady)
            lot_rate = rate[k + 1 - from];
        else
            lot_rate += stride->holding[k];
        Mask wins = at_most(lot_cost, stride->least[k]);
        stride->least[k] = lesser(stride->least[k], lot_cost);
        stride->winner[k] = later(wins, label, stride->winner[k]);
        if (!steady && k == STRIDE - 1)
            stride->lead_rate = pick(wins, lot_rate, stride->lead_rate);
    }
    *cost = lot_cost;
    if (!steady)
        *rate = lot_rate;
}

/* Fills in->start. The window is the union of the lanes' windows; a lane that holds it open beyond WIDEST
   is given up, so that it does not slow the others. Returns the lanes given up or without a plan.
   `steady` is a constant: unit and holding costs do not vary by period, and holding is not negative. */
INLINE unsigned NAMED(find_starts)(const Block *block, const Columns *in, Vector *cost, Vector *rate,
                                   int steady)
{
    const Vector zero = splat(0), one = splat(1), infinity = splat(INFINITY);
    Vector best = zero;
    unsigned given_up = 0;
    rate[0] = in->unit[0];
    for (ptrdiff_t now = 0, oldest = 0;;) {
        Stride stride = {.lead_rate = zero};
        NAMED(prefetch)(block, now, steady);
        for (int k = 0; k < STRIDE; k++) {
            stride.demand[k] = in->demand[now + k];
            stride.holding[k] = in->holding[steady ? 0 : (now + k) * in->holding_step];
            stride.least[k] = infinity;
        }
        if (steady && now <= WIDEST)
            for (int k = 0; k < STRIDE; k++)
                rate[now + k + 1] = rate[now + k] + stride.holding[k];

        Vector label = splat(oldest);
        for (ptrdiff_t j = oldest; j < now; j++, label += one)
            NAMED(carry)(&stride, 0, label, &cost[SLOT(j)], &rate[steady ? now - j : SLOT(j)], steady);
        /* Pruning by the best of these older lots need not wait for the new ones, which form a chain. */
        Vector lead = stride.winner[STRIDE - 1], lead_rate = stride.lead_rate;
#pragma GCC unroll 4
        for (int k = 0; k < STRIDE; k++, label += one) {
            ptrdiff_t slot = SLOT(now) + k;
            cost[slot] = best + in->setup[(now + k) * in->setup_step];
            if (!steady)
                rate[slot] = in->unit[(now + k) * in->unit_step];
            NAMED(carry)(&stride, k, label, &cost[slot], &rate[steady ? 0 : slot], steady);
            Mask needed = below(zero, stride.demand[k]);
            best = pick(needed, stride.least[k], best);
            in->start[now + k] = later(equal(zero, stride.demand[k]), label, stride.winner[k]);
        }
        now += STRIDE;
        if (now >= block->periods)
            return given_up | bits(equal(best, infinity));

        if (steady && !given_up) { /* a later lot never has a higher rate, so no test is needed */
            oldest = least_lane(lead);
            if (now - oldest <= WIDEST)
                continue;
        }
        for (label = splat(oldest);; oldest++, label += one) {
            unsigned beaten = bits(below(label, lead));
            if (!steady)
                beaten &= bits(at_most(lead_rate, rate[SLOT(oldest)]))
                        | bits(equal(cost[SLOT(oldest)], infinity));
            if ((beaten | given_up) == ALL_LANES)
                continue;
            if (now - oldest <= WIDEST)
                break;
            if ((given_up |= ALL_LANES & ~beaten) == ALL_LANES)
                return ALL_LANES;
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
    int steady = !in.unit_step && !in.holding_step && !bits(below(in.holding[0], splat(0)));
    unsigned unsolved = steady ? NAMED(find_starts)(block, &in, ring, ring + RING, 1)
                               : NAMED(find_starts)(block, &in, ring, ring + RING, 0);
    if (unsolved != ALL_LANES)
        NAMED(write_plans)(block, &in);
    return unsolved;
}

#undef ALL_LANES
#undef at_most
#undef below
#undef equal
#undef SLOT
#undef Columns
#undef Stride
#undef TARGET
#undef NAMED
#undef LANES
#undef Vector
#undef Mask
#undef splat
#undef lesser
#undef compare
#undef pick
#undef later
#undef least_lane
#undef only
#undef both
#undef bits
