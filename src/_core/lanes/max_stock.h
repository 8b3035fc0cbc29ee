/* A maximum stock. Between two orders of some optimal plan, stock is either out or at its maximum.
 *
 * So an order is either a `lot`, which runs out exactly at the close of some period, or a `fill`, which takes
 * stock to the maximum. It comes when a lot has run out, or while some of a fill is left. A fill can pay only
 * where a later unit is dearer. Both leave the window once the most stock that they may hold is used up, so
 * a maximum that lasts W periods takes O(T W), and O(T W²) with a motive to speculate.
 */

/* The two orders of a period in the window. */
typedef struct {
    Vector left;      /* of the most stock that they may leave */
    Vector rate;      /* the cost of one more unit from them */
    Vector lot, fill; /* the cost so far; for the lot, without its setup */
    Vector setup;
    Label source; /* the fill that the lot follows, or -1 */
} NAMED(Orders);

typedef struct {
    Vector slack;     /* differences in quantity up to this are float residue */
    Vector *room;     /* for stock above the floor */
    Mask *speculates; /* whether a fill can pay */
    Label *lot_source, *fill_source; /* of the lot that runs out in a period, and of that period's fill */
} NAMED(Limits);

/* Room is in whole multiples, and no more than later periods can take. Returns the lanes that have any. */
INLINE Mask NAMED(find_room)(const Columns *in, const NAMED(Limits) *limits, const Column *maximum,
                             Vector multiple)
{
    const Vector zero = splat(0), per_unit = 1 / multiple, slack = limits->slack;
    const int is_whole = lanes_of(below(zero, multiple));
    Vector most = zero, dearest = splat(-INFINITY); /* of later units, less the cost of holding until then */
    Mask fits = at_most(zero, zero);
    for (ptrdiff_t t = in->periods - 1; t >= 0; t--) {
        Vector room = lesser(AT(*maximum, t) - AT(in->floor, t), splat(ORDINARY));
        fits &= at_most(-slack, room);
        if (is_whole)
            room = -rounded_up(-lesser(room + slack, most + multiple) * per_unit) * multiple;
        limits->room[t] = room = only(below(slack, room), lesser(room, most));
        most = room + in->demand[t];
        dearest -= AT(in->holding, t);
        limits->speculates[t] = below(AT(in->unit, t), dearest) & below(zero, room);
        dearest = greater(dearest, AT(in->unit, t));
    }
    return fits;
}

/* A fill that runs out in this period can be followed by any later lot. */
INLINE void NAMED(follow_fill)(NAMED(Orders) *window, ptrdiff_t filled, ptrdiff_t now, Label label,
                               Vector cost)
{
    const Vector left = window[SLOT(filled)].left;
    for (ptrdiff_t j = filled + 1; j <= now; j++) {
        NAMED(Orders) *orders = window + SLOT(j);
        Vector offered = cost - orders->rate * left; /* the period's demand is yet to be charged */
        orders->source = pick_label(below(offered, orders->lot), label, orders->source);
        orders->lot = lesser(orders->lot, offered);
    }
}

/* Fills in->start and the sources, and returns the lanes given up or without a plan. */
INLINE unsigned NAMED(link_orders)(Columns *in, const NAMED(Limits) *limits)
{
    const Vector zero = splat(0), infinity = splat(INFINITY), slack = limits->slack;
    const Label none = label_of(-1);
    const NAMED(Ahead) ahead = NAMED(look_ahead)(in);
    NAMED(Orders) *window = (NAMED(Orders) *)in->unused;
    Vector best = zero;
    unsigned given_up = 0, has_fills = 0;
    for (ptrdiff_t t = 0, oldest = 0; t < in->periods && given_up != ALL_LANES; t++) {
        const Vector demand = in->demand[t], room = limits->room[t];
        const Vector setup = AT(in->setup, t), unit = AT(in->unit, t), holding = AT(in->holding, t);
        Vector least = infinity, fill = best + unit * (room + demand);
        Label label = label_of(oldest), winner = label, lot_source = none, fill_source = none;
        if (t % STRIDE == 0)
            NAMED(prefetch)(&ahead, t);
        window[SLOT(t)] = (NAMED(Orders)){room + demand, unit, best, infinity, setup, none};
        for (ptrdiff_t j = oldest; j <= t; j++, label += 1) {
            NAMED(Orders) *orders = window + SLOT(j);
            orders->lot += orders->rate * demand;
            Vector left = orders->left - demand, cost = orders->lot + orders->setup;
            Mask lasts = at_most(-slack, left), wins = lasts & at_most(cost, least);
            least = pick(wins, cost, least);
            winner = later(wins, label, winner);
            if (has_fills) {
                Vector offered = orders->fill + unit * (room - left);
                Mask refills = below(offered, fill) & below(slack, room - left);
                lot_source = pick_label(wins, orders->source, lot_source);
                fill = pick(refills, offered, fill);
                fill_source = pick_label(refills, label, fill_source);
                if (lanes_of(~lasts & below(orders->fill, infinity)))
                    NAMED(follow_fill)(window, j, t, label, pick(lasts, infinity, orders->fill));
                orders->fill = pick(lasts, orders->fill + holding * left, infinity);
            }
            orders->left = left;
            orders->rate += holding;
        }
        Mask needed = below(zero, demand);
        best = pick(needed, least, best);
        in->start[t] = pick_label(needed, winner, label - 1);
        limits->lot_source[t] = pick_label(needed, lot_source, none);
        limits->fill_source[t] = fill_source;
        window[SLOT(t)].fill = pick(limits->speculates[t], fill + setup + holding * room, infinity);
        has_fills |= lanes_of(limits->speculates[t]);
        for (; oldest <= t; oldest++) {
            unsigned lasting = lanes_of(at_most(-slack, window[SLOT(oldest)].left)) & ~given_up;
            if (lasting && t - oldest < WIDEST)
                break;
            given_up |= lasting;
        }
    }
    return given_up | lanes_of(at_most(infinity, best));
}

/* The way back finds the orders and what the lots hold; the way forward, what is left of the fills. */
INLINE void NAMED(trace_orders)(Columns *in, const NAMED(Limits) *limits)
{
    const Vector zero = splat(0);
    const Label none = label_of(-1);
    Vector *demand = in->demand, *stock = (Vector *)in->start, lot = zero, before = zero;
    Label period = label_of(in->periods), first = period, source = none, *firsts = limits->lot_source;
    Mask is_fill = below(zero, zero), *fills = limits->speculates;
    for (ptrdiff_t t = in->periods - 1; t >= 0; t--) {
        Mask ends = same(first, period), runs_out = same(source, none);
        period -= 1;
        first = pick_label(ends, pick_label(runs_out, in->start[t], source), first);
        is_fill = (ends & ~runs_out) | (~ends & is_fill);
        source = pick_label(is_fill, limits->fill_source[t], pick_label(ends, limits->lot_source[t], source));
        firsts[t] = first, fills[t] = is_fill, stock[t] = lot;
        lot = only(earlier(first, period), lot + demand[t]);
    }
    for (ptrdiff_t t = 0; t < in->periods; t++, period += 1) {
        Mask orders = same(firsts[t], period);
        Vector left = pick(orders, limits->room[t], before - demand[t]);
        Vector held = pick(fills[t], only(below(limits->slack, left), left), stock[t]);
        demand[t] = only(orders, greater(held + demand[t] - before, zero));
        stock[t] = held + AT(in->floor, t);
        before = held;
    }
}

/* Traces the plans, and returns the lanes given up or without a plan. `flow` bounds every quantity. */
APART unsigned NAMED(keep_max_stock)(Columns *in, const Column *maximum, Vector multiple, Vector flow)
{
    NAMED(Limits) limits = {.slack = RESIDUE * flow};
    limits.room = NAMED(take_column)(in);
    limits.speculates = (Mask *)NAMED(take_column)(in);
    limits.lot_source = (Label *)NAMED(take_column)(in);
    limits.fill_source = (Label *)NAMED(take_column)(in);
    unsigned given_up = lanes_of(~NAMED(find_room)(in, &limits, maximum, multiple));
    if ((given_up |= NAMED(link_orders)(in, &limits)) != ALL_LANES)
        NAMED(trace_orders)(in, &limits);
    return given_up;
}
