/* A LanesKernel for vectors of LANES numbers, compiled with the attribute TARGET. */
#include "vectors.h"

#include "columns.h"

#include "netting.h"
#include "window.h"

#include "backlog.h"
#include "max_stock.h"
#include "plans.h"

/* Reads the stocks and any multiple, and nets demand of them. Returns the lanes with ordinary values. */
INLINE Mask NAMED(net)(Columns *in, int model, Vector multiple)
{
    const Items *items = in->items;
    Column minimum, receipts;
    Vector stock = NAMED(read_first)(in, &items->initial_stock), flow = stock;
    Mask valid = NAMED(read)(in, &items->min_stock, &minimum, 0, ORDINARY);
    if (items->receipts.first) {
        Vector total = splat(0);
        NAMED(read_periods)(in, &items->receipts, &receipts);
        for (ptrdiff_t t = 0; t < in->periods; t++)
            in->demand[t] -= receipts.value[t], total += receipts.value[t];
        flow += total;
    }
    if (model & IN_MULTIPLES)
        return valid & NAMED(net_in_multiples)(in, stock, minimum, flow, multiple);
    if (items->is_derived)
        NAMED(net_derived)(in, stock, minimum, flow);
    else
        NAMED(net_stock)(in, stock, minimum);
    return valid;
}

/* The lanes whose setup costs are ordinary, or inf. */
INLINE Mask NAMED(have_ordinary_setups)(const Columns *in)
{
    Mask valid = at_most(in->setup.sum, splat(ORDINARY));
    if (lanes_of(valid) == ALL_LANES)
        return valid;
    valid = at_most(splat(0), splat(0));
    for (ptrdiff_t t = 0; t < in->periods; t++)
        valid &= at_most(AT(in->setup, t), splat(ORDINARY)) | at_most(splat(INFINITY), AT(in->setup, t));
    return valid;
}

APART Left NAMED(solve)(const Items *items, const Block *block, int first, int count, void *scratch)
{
    const Left none = {ALL_LANES, 0};
    const Vector zero = splat(0);
    const int model = block->model;
    Columns in;
    Column demand, extra = {0}, maximum = {0};
    in.items = items, in.periods = items->periods;
    in.unused = (Vector *)(((uintptr_t)scratch + 63) & ~(uintptr_t)63);
    for (int lane = 0; lane < LANES; lane++) {
        in.lane[lane] = first + (lane < count ? lane : count - 1);
        in.item[lane] = block->item[in.lane[lane]];
        in.row[lane] = in.item[lane] * in.periods;
    }
    in.floor.value = NAMED(take)(&in, 1), in.floor.step = 0, in.floor.value[0] = zero;
    in.start = (Label *)NAMED(take_column)(&in) + 1, in.start[-1] = label_of(0);
    in.costs[STARTUP_COST] = in.costs[BACKLOG_COST] = zero;

    Mask valid = NAMED(read)(&in, &items->demand, &demand, 0, ORDINARY);
    valid &= NAMED(read)(&in, &items->setup, &in.setup, 0, INFINITY);
    valid &= NAMED(read)(&in, &items->unit, &in.unit, -ORDINARY, ORDINARY);
    valid &= NAMED(read)(&in, &items->holding, &in.holding, -ORDINARY, ORDINARY);
    valid &= NAMED(have_ordinary_setups)(&in);
    in.demand = demand.value;
    UNROLLED for (int k = 0; k < STRIDE - 1; k++)
        in.demand[in.periods + k] = zero;

    Vector multiple = model & IN_MULTIPLES ? NAMED(read_first)(&in, &items->lot_multiple) : zero;
    Vector min_lot = model & CHECKS_LIMITS ? NAMED(read_first)(&in, &items->min_lot) : zero;
    valid &= at_most(multiple + min_lot, zero) | at_most(zero, lesser(in.unit.least, in.holding.least));
    const Strided *max_stock = items->max_stock.first ? &items->max_stock : &UNLIMITED;
    if (model & (CHECKS_LIMITS | KEEPS_MAX_STOCK))
        valid &= NAMED(read)(&in, max_stock, &maximum, 0, INFINITY);
    if (model & (BACKLOGS | STARTS_UP))
        valid &= NAMED(read)(&in, model & BACKLOGS ? &items->backlog : &items->startup, &extra, 0, ORDINARY);
    if (model & BACKLOGS)
        valid &= at_most(zero, in.holding.least + extra.least);
    if (model & (NETS_STOCK | IN_MULTIPLES))
        valid &= NAMED(net)(&in, model, multiple);
    if (lanes_of(valid) != ALL_LANES)
        return none;

    Left left = {0, 0};
    const int is_rounded = lanes_of(below(multiple, rounded_up(multiple))) != 0;
    int is_priced = 0;
    if (model & BACKLOGS) {
        Label *since = (Label *)NAMED(take_column)(&in);
        if ((left.given_up = NAMED(find_starts_with_backlog)(&in, extra, since)) == ALL_LANES)
            return none;
        NAMED(trace_with_backlog)(&in, extra, since);
    } else if (model & KEEPS_MAX_STOCK) {
        Vector flow = demand.sum + AT(in.floor, in.periods - 1);
        if ((left.given_up = NAMED(keep_max_stock)(&in, maximum, multiple, flow)) == ALL_LANES)
            return none;
    } else {
        left.given_up =
            model & STARTS_UP ? NAMED(find_starts_with_startups)(&in, extra) : NAMED(find_starts)(&in);
        if (left.given_up == ALL_LANES)
            return none;
        NAMED(trace)(&in, is_priced = items->costs && !is_rounded);
    }
    if (is_rounded)
        NAMED(round_lots)(&in, multiple);
    if (model & CHECKS_LIMITS)
        left.over_limit = NAMED(break_limits)(&in, min_lot, maximum) & ~left.given_up;
    if ((left.given_up | left.over_limit) == ALL_LANES)
        return left;

    NAMED(write)(&in, items->production, in.demand);
    if (!items->costs)
        return left;
    NAMED(write)(&in, items->stock, (Vector *)in.start);
    if (!is_priced)
        NAMED(price)(&in);
    if (model & STARTS_UP)
        NAMED(choose_setups)(&in, extra);
    in.costs[TOTAL_COST] = in.costs[SETUP_COST] + in.costs[UNIT_COST] + in.costs[HOLDING_COST]
                         + in.costs[STARTUP_COST] + in.costs[BACKLOG_COST];
    NAMED(write_costs)(&in, model);
    return left;
}

#undef LANES
#undef TARGET
