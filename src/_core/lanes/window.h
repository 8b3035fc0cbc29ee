/* The window recursion of single/window.h, with or without start-up costs.
 *
 * Every lane performs the operations of `window_starts`, in the same order, so an item's result is the same
 * to the last bit in any lane, beside any items, and in the scalar code.
 */

/* For each period of a stride, the cheapest candidate so far. */
typedef struct {
    Vector least[STRIDE];
    Label winner[STRIDE];
} NAMED(Rivals);

typedef struct {
    const Vector *demand;
    Vector holding[STRIDE];
    NAMED(Rivals) lots;
    Vector lead_rate; /* of the last period's winner */
} NAMED(Stride);

/* The lots that can still win in some lane, by the period in which they are made. */
typedef struct {
    Vector *cost, *rate;
    ptrdiff_t oldest;
    unsigned given_up;
} NAMED(Window);

INLINE void NAMED(read_stride)(const Column *column, ptrdiff_t now, Vector *values)
{
    const Vector *value = &AT(*column, now);
    UNROLLED for (int k = 0; k < STRIDE; k++, value += column->step)
        values[k] = *value;
}

INLINE void NAMED(clear)(NAMED(Rivals) *rivals)
{
    UNROLLED for (int k = 0; k < STRIDE; k++)
        rivals->least[k] = splat(INFINITY), rivals->winner[k] = label_of(0);
}

/* Candidates come from the oldest on, and the later one wins a tie. */
INLINE Mask NAMED(offer)(NAMED(Rivals) *rivals, int k, Label label, Vector cost)
{
    Mask wins = at_most(cost, rivals->least[k]);
    rivals->least[k] = lesser(rivals->least[k], cost);
    rivals->winner[k] = later(wins, label, rivals->winner[k]);
    return wins;
}

/* `steady` is a constant wherever it is passed: unit and holding costs do not vary by period, and holding
   is not negative. A lot's rate then depends on its age alone, and `rate` is a table by age. */
INLINE void NAMED(begin_stride)(NAMED(Stride) *stride, const Columns *in, Vector *rate, ptrdiff_t now,
                                int steady)
{
    stride->demand = in->demand + now;
    stride->lead_rate = splat(0);
    NAMED(clear)(&stride->lots);
    if (!steady)
        NAMED(read_stride)(&in->holding, now, stride->holding);
    else if (now <= WIDEST) {
        Vector holding = in->holding.least, aged = rate[now];
        UNROLLED for (int k = 1; k <= STRIDE; k++)
            rate[now + k] = aged += holding;
    }
}

/* Carries a lot from period `from` of a stride to its end. With `warm`, it is also offered to each later
   period's order as the lot since which the machine has stayed set up, at the cost `idle`. */
INLINE void NAMED(carry)(NAMED(Stride) *stride, int from, Label label, Vector *cost, Vector *rate, int steady,
                         NAMED(Rivals) *warm, Vector *idle, const Vector *setup, int is_new)
{
    Vector lot_cost = *cost, lot_rate = *rate, lot_idle = warm && !is_new ? *idle : splat(0);
    UNROLLED for (int k = from; k < STRIDE; k++) {
        if (warm && k >= from + is_new) {
            NAMED(offer)(warm, k, label, lot_cost + lot_idle);
            lot_idle += setup[k];
        }
        lot_cost += lot_rate * stride->demand[k];
        lot_rate = steady ? rate[k + 1 - from] : lot_rate + stride->holding[k];
        Mask wins = NAMED(offer)(&stride->lots, k, label, lot_cost);
        if (!steady && k == STRIDE - 1)
            stride->lead_rate = pick(wins, lot_rate, stride->lead_rate);
    }
    *cost = lot_cost;
    if (!steady)
        *rate = lot_rate;
    if (warm)
        *idle = lot_idle;
}

/* Drops the oldest lots that `lead` beats in every lane. A lane that holds the window open beyond WIDEST is
   given up, so that it does not slow the others. */
INLINE void NAMED(narrow)(NAMED(Window) *window, Label lead, Vector lead_rate, ptrdiff_t now, int steady)
{
    if (steady && !window->given_up) { /* a later lot never has a higher rate, so no test is needed */
        window->oldest = earliest(lead);
        if (now - window->oldest <= WIDEST)
            return;
    }
    Label label = label_of(window->oldest);
    for (; window->given_up != ALL_LANES; window->oldest++, label += 1) {
        ptrdiff_t slot = SLOT(window->oldest);
        unsigned beaten = lanes_of(earlier(label, lead));
        if (!steady)
            beaten &= lanes_of(at_most(lead_rate, window->rate[slot]))
                    | lanes_of(at_most(splat(INFINITY), window->cost[slot]));
        if ((beaten | window->given_up) == ALL_LANES)
            continue;
        if (now - window->oldest <= WIDEST)
            return;
        window->given_up |= ALL_LANES & ~beaten;
    }
}

/* Fills in->start, and returns the lanes given up or without a plan.
   With `startup`, an order follows either the best plan so far and a start-up, or a lot since which the
   machine has stayed set up. In the second case that lot becomes the start of the period before. */
INLINE unsigned NAMED(link_lots)(Columns *in, const Column *startup, int steady)
{
    const Vector zero = splat(0), infinity = splat(INFINITY);
    const NAMED(Ahead) ahead = NAMED(look_ahead)(in);
    Vector *cost = in->unused, *rate = cost + RING, *idle = rate + RING;
    Vector best = zero, cold = infinity; /* the least cost of a start-up, and of staying set up since */
    Mask unbegun = at_most(zero, zero);
    Label *start = in->start;
    NAMED(Window) window = {cost, rate, 0, 0};
    rate[0] = in->unit.value[0];
    for (ptrdiff_t now = 0; window.given_up != ALL_LANES;) {
        NAMED(Stride) stride;
        NAMED(Rivals) idling, *warm = startup ? &idling : NULL;
        Vector setup[STRIDE];
        NAMED(prefetch)(&ahead, now);
        NAMED(begin_stride)(&stride, in, rate, now, steady);
        NAMED(clear)(&idling);
        NAMED(read_stride)(&in->setup, now, setup);
        Label label = label_of(window.oldest);
        for (ptrdiff_t j = window.oldest; j < now; j++, label += 1)
            NAMED(carry)(&stride, 0, label, &cost[SLOT(j)], &rate[steady ? now - j : SLOT(j)], steady, warm,
                         &idle[SLOT(j)], setup, 0);
        /* Pruning by the best of these older lots need not wait for the new ones, which form a chain. */
        Label lead = stride.lots.winner[STRIDE - 1];
        Vector lead_rate = stride.lead_rate;
        UNROLLED for (int k = 0; k < STRIDE; k++, label += 1) {
            ptrdiff_t t = now + k, slot = SLOT(now) + k;
            Vector entry = best;
            if (startup) {
                cold = lesser(cold, AT(*startup, t));
                entry = lesser(idling.least[k], best + cold);
                cold += setup[k];
                Mask stays = at_most(idling.least[k], entry);
                if (t < in->periods)
                    start[t - 1] = pick_label(stays, idling.winner[k], start[t - 1]);
            }
            cost[slot] = entry + setup[k];
            if (!steady)
                rate[slot] = AT(in->unit, t);
            NAMED(carry)(&stride, k, label, &cost[slot], &rate[steady ? 0 : slot], steady, warm, &idle[slot],
                         setup, 1);
            /* Once there has been demand, a period without any leaves the least cost as it was. */
            Mask is_idle = at_most(stride.demand[k], zero);
            unbegun &= is_idle;
            if (startup)
                is_idle = unbegun; /* an empty order may keep the machine set up */
            Vector least = stride.lots.least[k];
            best = LANES == 8 ? pick(is_idle, best, least) : unless(unbegun, least); /* each is quicker */
            start[t] = later(is_idle, label, stride.lots.winner[k]);
        }
        now += STRIDE;
        if (now >= in->periods)
            break;
        NAMED(narrow)(&window, lead, lead_rate, now, steady);
    }
    return window.given_up | lanes_of(at_most(infinity, best));
}

INLINE int NAMED(is_steady)(const Columns *in)
{
    return !in->unit.step && !in->holding.step && !lanes_of(below(in->holding.least, splat(0)));
}

APART unsigned NAMED(find_starts)(Columns *in)
{
    return NAMED(is_steady)(in) ? NAMED(link_lots)(in, NULL, 1) : NAMED(link_lots)(in, NULL, 0);
}

APART unsigned NAMED(find_warm_starts)(Columns *in, const Column *startup)
{
    return NAMED(link_lots)(in, startup, 0);
}
