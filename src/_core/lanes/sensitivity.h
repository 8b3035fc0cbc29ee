/* The least cost with each period's setup forced on, and forced off, from one pass forward and one back.
 *
 * With the cheapest plans before and after every moment of zero stock, a lot gives the cheapest plan that has
 * it. That plan leaves each later period of the lot idle. A lot is left out if it can be split at no loss in
 * two different periods, since one of them is still open whichever is forced off. So it takes O(T W) for lots
 * of up to W periods, where W is about twice as long as pays.
 */

/* The last period of each period's longest lot. `level`, `price` and `cheapest` are scratch. */
INLINE void NAMED(find_longest_lots)(const Columns *in, ptrdiff_t *last, Vector *level, Vector *price,
                                     Vector *cheapest)
{
    Vector held = splat(0), least = splat(INFINITY);
    level[0] = held;
    for (ptrdiff_t t = 0; t < in->periods; t++) {
        level[t + 1] = level[t] + in->demand[t];
        price[t] = AT(in->unit, t) - held;
        cheapest[t] = least = lesser(least, price[t]); /* so that a split also pays in every earlier lot */
        held += AT(in->holding, t);
    }
    for (ptrdiff_t t = in->periods - 1, end = t; t >= 0; last[t--] = end)
        for (; end - t >= 3; end--) {
            Mask splits = at_most(splat(0), splat(0));
            UNROLLED for (int k = 0; k < 2; k++) {
                const ptrdiff_t at = (t + end + 1) / 2 + k;
                const Vector saved = cheapest[t] - price[at];
                splits &= at_most(splat(0), saved)
                        & at_most(AT(in->setup, at), saved * (level[end + 1] - level[at]));
            }
            if (lanes_of(splits) != ALL_LANES)
                break;
        }
}

/* `given` are the setup costs before `fix_setups`. */
APART void NAMED(write_sensitivity)(Columns *in, Column given)
{
    const ptrdiff_t periods = in->periods;
    const Vector zero = splat(0), infinity = splat(INFINITY), *demand = in->demand;
    const Column setup = in->setup, unit = in->unit, holding = in->holding;
    Vector *before = NAMED(take_column)(in), *on = NAMED(take_column)(in), *off = NAMED(take_column)(in);
    Vector *quantity = NAMED(take_column)(in), *onward = NAMED(take_column)(in);
    ptrdiff_t *last = (ptrdiff_t *)NAMED(take_column)(in);
    NAMED(find_longest_lots)(in, last, before, on, off);

    before[0] = zero;
    for (ptrdiff_t t = 0; t < periods; t++)
        before[t + 1] = infinity;
    for (ptrdiff_t t = 0; t < periods; t++) {
        Vector cost = before[t] + AT(setup, t), rate = AT(unit, t);
        before[t + 1] = lesser(before[t + 1], pick(below(zero, demand[t]), infinity, before[t]));
        for (ptrdiff_t end = t; end <= last[t]; end++) {
            cost += rate * demand[end];
            rate += AT(holding, end);
            before[end + 1] = lesser(before[end + 1], cost);
        }
    }

    Vector after = zero, common = zero; /* what every plan pays for the floor and the setups that are on */
    for (ptrdiff_t t = periods - 1; t >= 0; t--) {
        const Vector need = demand[t], rate = AT(holding, t), price = AT(unit, t);
        const Vector entry = before[t] + AT(setup, t);
        Vector least = infinity;
        for (ptrdiff_t end = last[t]; end > t; end--) {
            onward[end] += rate * quantity[end];
            quantity[end] += need;
            least = lesser(least, onward[end] + price * quantity[end]);
            off[end] = lesser(off[end], entry + least);
        }
        const Vector idle = pick(below(zero, need), infinity, after);
        quantity[t] = need, onward[t] = after;
        least = lesser(least, after + price * need);
        on[t] = before[t] + least, off[t] = before[t] + idle;
        after = lesser(idle, AT(setup, t) + least);
        before[t] = common; /* no earlier period reads it */
        common += only(at_most(AT(setup, t), zero), AT(given, t));
    }
    common = zero;
    for (ptrdiff_t t = 0; in->floor.step && t < periods; t++)
        common += AT(holding, t) * in->floor.value[t];
    for (ptrdiff_t t = 0; t < periods; t++) {
        const Vector others = common + before[t];
        on[t] = lesser(on[t], off[t]) + AT(given, t) + others, off[t] += others;
        common += only(at_most(AT(setup, t), zero), AT(given, t));
    }
    NAMED(write)(in, in->items->cost_if_on, on);
    NAMED(write)(in, in->items->cost_if_off, off);
}
