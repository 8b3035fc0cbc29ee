/* Backlog: the recursion of short_lot_chains.pyx, with a window of waits beside the window of lots. */

typedef struct {
    Vector unit[STRIDE], backlog[STRIDE];
    NAMED(Rivals) waits;
} NAMED(Clearing);

/* Offers a backlog to each order from period `from` of a stride to its end. */
INLINE void NAMED(carry_wait)(NAMED(Clearing) *stride, const Vector *demand, int from, Label label,
                              Vector *waited, Vector *owed)
{
    Vector cost = *waited, quantity = *owed;
    UNROLLED for (int k = from; k < STRIDE; k++) {
        NAMED(offer)(&stride->waits, k, label, cost + stride->unit[k] * quantity);
        quantity += demand[k];
        cost += stride->backlog[k] * quantity;
    }
    *waited = cost, *owed = quantity;
}

/* A wait that loses to a shorter one at the least price that can still clear it loses at every price. That
   may fail by a rounding, so it is put out of reach in its own lane. Returns the longest wait left. */
INLINE ptrdiff_t NAMED(drop_waits)(Vector *waited, const Vector *owed, ptrdiff_t longest, ptrdiff_t now,
                                   Vector least, Vector price, unsigned *given_up)
{
    ptrdiff_t left = now;
    for (ptrdiff_t j = now - 1; j >= longest; j--) {
        Vector cost = waited[SLOT(j)] + price * owed[SLOT(j)];
        Mask stays = below(cost, least);
        least = lesser(least, cost);
        waited[SLOT(j)] = pick(stays, waited[SLOT(j)], splat(INFINITY));
        if (now - j > WIDEST)
            *given_up |= lanes_of(stays);
        left = lanes_of(stays) & ~*given_up ? j : left;
    }
    return left;
}

/* Fills in->start, and `since` with the first period that each period's order would serve. */
INLINE unsigned NAMED(find_starts_with_backlog)(Columns *in, const Column *backlog, Label *since)
{
    const Vector zero = splat(0);
    const NAMED(Ahead) ahead = NAMED(look_ahead)(in);
    Column price = in->unit; /* the least that a unit in backlog can still cost */
    if (price.step) {
        Vector onward = splat(INFINITY);
        price.value = NAMED(take_column)(in);
        for (ptrdiff_t t = in->periods - 1; t >= 0; t--)
            price.value[t] = onward = lesser(in->unit.value[t], onward + AT(*backlog, t));
    }
    Vector *cost = in->unused, *rate = cost + RING, *waited = rate + RING, *owed = waited + RING, best = zero;
    Mask begun = below(zero, zero);
    NAMED(Window) window = {cost, rate, 0, 0};
    for (ptrdiff_t now = 0, longest = 0; window.given_up != ALL_LANES;) {
        NAMED(Stride) stride;
        NAMED(Clearing) clearing;
        NAMED(prefetch)(&ahead, now);
        NAMED(clear)(&clearing.waits);
        NAMED(read_stride)(&in->unit, now, clearing.unit);
        NAMED(read_stride)(backlog, now, clearing.backlog);
        Label label = label_of(longest);
        for (ptrdiff_t j = longest; j < now; j++, label += 1)
            NAMED(carry_wait)(&clearing, in->demand + now, 0, label, &waited[SLOT(j)], &owed[SLOT(j)]);
        NAMED(begin_stride)(&stride, in, rate, now, 0);
        label = label_of(window.oldest);
        for (ptrdiff_t j = window.oldest; j < now; j++, label += 1)
            NAMED(carry)(&stride, 0, label, &cost[SLOT(j)], &rate[SLOT(j)], 0, NULL, NULL, NULL, 0);
        Label lead = stride.lots.winner[STRIDE - 1];
        Vector lead_rate = stride.lead_rate;
        UNROLLED for (int k = 0; k < STRIDE; k++, label += 1) {
            ptrdiff_t t = now + k, slot = SLOT(now) + k;
            waited[slot] = best, owed[slot] = zero;
            NAMED(carry_wait)(&clearing, stride.demand, k, label, &waited[slot], &owed[slot]);
            since[t] = clearing.waits.winner[k];
            cost[slot] = clearing.waits.least[k] + AT(in->setup, t), rate[slot] = clearing.unit[k];
            NAMED(carry)(&stride, k, label, &cost[slot], &rate[slot], 0, NULL, NULL, NULL, 1);
            begun |= below(zero, stride.demand[k]);
            best = only(begun, stride.lots.least[k]);
            in->start[t] = later((Mask)~begun, label, stride.lots.winner[k]);
        }
        now += STRIDE;
        if (now >= in->periods)
            break;
        NAMED(narrow)(&window, lead, lead_rate, now, 0);
        longest = NAMED(drop_waits)(waited, owed, longest, now, best, AT(price, now), &window.given_up);
    }
    return window.given_up | lanes_of(at_most(splat(INFINITY), best));
}

/* The way back finds the orders and the stock held; the way forward, the backlog that each order clears. */
INLINE void NAMED(trace_with_backlog)(Columns *in, const Column *backlog, Label *since)
{
    const ptrdiff_t periods = in->periods;
    const Vector zero = splat(0);
    Vector *demand = in->demand, *stock = (Vector *)in->start, lot = zero, owed = zero, charged = zero;
    Label period = label_of(periods), order = period, first = period, *orders = since;
    for (ptrdiff_t t = periods - 1; t >= 0; t--) {
        order = pick_label(same(first, period), in->start[t], order);
        period -= 1;
        first = pick_label(same(order, period), since[t], first);
        orders[t] = order;
        stock[t] = lot;
        lot = only(earlier(order, period), lot + demand[t]);
    }
    for (ptrdiff_t t = 0; t < periods; t++, period += 1) {
        owed += demand[t];
        demand[t] = only(same(orders[t], period), owed + stock[t]);
        owed = only(earlier(period, orders[t]), owed);
        stock[t] += AT(in->floor, t) - owed;
        charged += AT(*backlog, t) * owed;
    }
    in->costs[BACKLOG_COST] = charged;
}

/* Traces the plans, and returns the lanes given up or without a plan. */
APART unsigned NAMED(plan_with_backlog)(Columns *in, const Column *backlog)
{
    Label *since = (Label *)NAMED(take_column)(in);
    unsigned given_up = NAMED(find_starts_with_backlog)(in, backlog, since);
    if (given_up != ALL_LANES)
        NAMED(trace_with_backlog)(in, backlog, since);
    return given_up;
}
