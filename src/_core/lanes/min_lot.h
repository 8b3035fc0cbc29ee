/* The queue of single/min_lot.h in the lanes, for setup costs that do not vary by period.
 *
 * Every lane performs its operations in the same order, so either may plan an item. The lanes share a queue,
 * in which a lane that takes no step has a level of inf. That pays while their lots last about equally long.
 */

typedef struct {
    Vector level, base, price;
    Label period, follows; /* a step, or ~t for zero stock before period t */
} NAMED(Steps);

/* What is known as a period begins. */
typedef struct {
    Vector reached, price;
    Label won;       /* the last step of the cheapest plan with zero stock */
    ptrdiff_t first; /* of the steps that the period adds */
} NAMED(Period);

/* Adds the steps of the lanes in `taken`. */
INLINE NAMED(Steps) *NAMED(queue)(NAMED(Steps) *end, Mask taken, NAMED(Steps) step, Vector level, Vector base)
{
    step.level = pick(taken, level, splat(INFINITY)), step.base = base;
    *end = step;
    return end + (lanes_of(taken) != 0);
}

/* As the end of `plan_min_lots`. */
INLINE void NAMED(trace_steps)(Columns *in, int lane, const NAMED(Period) *periods, const NAMED(Steps) *steps,
                               int last, double level, double lot, double slack)
{
    double *production = (double *)in->demand + lane;
    while (level > 0) {
        const NAMED(Steps) *order = steps + last;
        const double beyond = level - order->level[lane];
        const int follows = order->follows[2 * lane];
        production[order->period[2 * lane] * LANES] += lot + only_if(beyond > slack, beyond);
        last = follows < 0 ? periods[~follows].won[2 * lane] : follows;
        level = follows < 0 ? periods[~follows].reached[lane] : steps[last].level[lane];
    }
}

/* Plans the `active` lanes for the net demand `need`, and returns those that have their plan: none, once it
   has looked at more steps than planning them one by one would cost. */
APART unsigned NAMED(plan_steps)(Columns *in, const Vector *need, Vector lot, Vector slack, Mask active)
{
    const Vector zero = splat(0), infinity = splat(INFINITY), setup = in->setup.least;
    enum { LAST_LABEL = 32767 };
    const ptrdiff_t count = in->periods;
    const ptrdiff_t room = QUEUED_A_PERIOD * count < LAST_LABEL ? QUEUED_A_PERIOD * count : LAST_LABEL;
    NAMED(Period) *periods = (NAMED(Period) *)in->unused;
    NAMED(Steps) *steps = (NAMED(Steps) *)(periods + count + 1), *front = steps, *end = steps;
    Vector held = zero, reached = zero, common = zero, best = zero, price = infinity, was_short = -slack;
    Label period = label_of(0), cheapest = period, won = pick_label(active, period, label_of(LAST_LABEL));
    /* A period of one item alone costs as much as looking at this many steps. */
    ptrdiff_t budget = (count + 16) * __builtin_popcount(lanes_of(active)) * (LANES == 8 ? 7 : 10);
    for (ptrdiff_t t = count - 1; t >= 0; t--) {
        held += AT(in->holding, t);
        periods[t].price = AT(in->unit, t) + held;
    }
    for (ptrdiff_t t = 0, young = 0; t < count; t++, period += 1) {
        const Vector before = reached;
        const Mask needed = active & below(zero, need[t]);
        const NAMED(Steps) *waited = end, *lead = steps + earliest(won);
        periods[t].reached = before, periods[t].won = won, periods[t].first = end - steps;
        reached += need[t];
        common += AT(in->holding, t) * reached;
        cheapest = later(at_most(periods[t].price, price), period, cheapest);
        price = lesser(price, periods[t].price);
        const Vector short_of = reached - slack;
        /* No step of a period is below the minimum lot from zero stock. */
        while (young <= t && lanes_of(active & below(periods[young].reached + lot, short_of)))
            young++;
        const NAMED(Steps) *ripe = young < t ? steps + periods[young].first : waited;
        if (end - steps + (end - front) + 2 > room || end - lead > MOST_STRETCHES || budget < 0)
            return 0;

        Vector from = before, record = best - price * before;
        NAMED(Steps) next = {.price = price, .period = cheapest, .follows = ~period};
        end = NAMED(queue)(end, needed & below(record, infinity), next, before + lot, record + setup);
        Mask taken = below(zero, zero); /* steps are gathered until some lane has a second */
        Label label = label_of(front - steps);
        for (const NAMED(Steps) *step = front; step < ripe; step++, label += 1) {
            Vector base = step->base + step->price * step->level - price * step->level;
            Mask is_passed = at_most(was_short, step->level) & below(step->level, short_of);
            Mask is_due = is_passed & below(base, record);
            if (lanes_of(is_due & taken)) {
                end = NAMED(queue)(end, taken, next, greater(from, before) + lot, record + setup);
                taken = below(zero, zero);
            }
            taken |= is_due;
            record = pick(is_due, base, record);
            from = pick(is_due, step->level, from);
            next.follows = pick_label(is_due, label, next.follows);
        }
        end = NAMED(queue)(end, taken, next, greater(from, before) + lot, record + setup);
        budget -= ripe - front;
        while (front < ripe && !lanes_of(at_most(short_of, front->level) & below(front->level, infinity)))
            front++;

        Vector least = infinity;
        const Label first = won;
        ripe = young > t ? end : ripe;
        budget -= ripe - lead;
        for (label = label_of(lead - steps); lead < ripe; lead++, label += 1) {
            Vector cost = lead->base + lead->price * reached;
            Mask wins = below(lead->level, short_of) & ~earlier(label, first) & at_most(cost, least);
            least = pick(wins, cost, least);
            won = later(wins, label, won);
        }
        best = pick(needed, least, best);
        won = pick_label(needed, won, first);
        was_short = short_of;
    }
    for (Label label = label_of(front - steps); front < end; front++, label += 1) {
        Vector cost = front->base + front->price * front->level;
        Mask wins = at_most(was_short, front->level) & below(cost, best);
        best = pick(wins, cost, best), reached = pick(wins, front->level, reached);
        won = pick_label(wins, label, won);
    }
    active &= below(best, infinity) & at_most(1e-5 * magnitude(common), best - common);
    for (ptrdiff_t t = 0; t < count; t++)
        in->demand[t] = unless(active, in->demand[t]);
    for (int lane = 0; lane < LANES; lane++)
        if (lanes_of(active) >> lane & 1)
            NAMED(trace_steps)(in, lane, periods, steps, won[2 * lane], reached[lane], lot[lane],
                               slack[lane]);
    return lanes_of(active);
}
