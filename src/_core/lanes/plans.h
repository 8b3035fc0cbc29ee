/* From starts to production, stock and costs. */

/* Follows the starts backwards and prices the plans, as `_write_plan` does in basic_plans.pyx. */
INLINE void NAMED(follow_starts)(Columns *in, int is_priced, int has_floor)
{
    const Vector zero = splat(0);
    const Column setup = in->setup, unit = in->unit, holding = in->holding, floor = in->floor;
    Vector *demand = in->demand, *stock = (Vector *)in->start; /* each is read before it is overwritten */
    Vector lot = zero, setups = zero, units = zero, held = zero;
    Label period = label_of(in->periods), first = period;
    for (ptrdiff_t t = in->periods - 1; t >= 0; t--) {
        first = pick_label(same(first, period), (Label)stock[t], first);
        period -= 1;
        Vector closing = stock[t] = has_floor ? lot + AT(floor, t) : lot;
        lot += demand[t];
        Vector made = demand[t] = only(same(first, period), lot);
        lot = only(earlier(first, period), lot);
        if (is_priced) {
            setups += only(below(zero, made), AT(setup, t));
            units += AT(unit, t) * made;
            held += AT(holding, t) * closing;
        }
    }
    in->costs[SETUP_COST] = setups, in->costs[UNIT_COST] = units, in->costs[HOLDING_COST] = held;
}

APART void NAMED(trace)(Columns *in, int is_priced)
{
    if (!is_priced)
        NAMED(follow_starts)(in, 0, 1);
    else if (in->floor.step)
        NAMED(follow_starts)(in, 1, 1);
    else
        NAMED(follow_starts)(in, 1, 0);
}

/* Prices plans that are traced already, to the same last bit. */
APART void NAMED(price)(Columns *in)
{
    const Vector zero = splat(0), *made = in->demand, *stock = (Vector *)in->start;
    Vector setups = zero, units = zero, held = zero;
    for (ptrdiff_t t = in->periods - 1; t >= 0; t--) {
        setups += only(below(zero, made[t]), AT(in->setup, t));
        units += AT(in->unit, t) * made[t];
        held += AT(in->holding, t) * greater(stock[t], zero);
    }
    in->costs[SETUP_COST] = setups, in->costs[UNIT_COST] = units, in->costs[HOLDING_COST] = held;
}

/* Chooses and prices the set-up states, as `_choose_setups` does in item_costs.pyx. */
APART void NAMED(choose_setups)(Columns *in, const Column *startup)
{
    const ptrdiff_t periods = in->periods;
    const Vector zero = splat(0), *made = in->demand;
    Mask *restarts = (Mask *)NAMED(take_column)(in), is_needed = below(zero, zero);
    unsigned char *set_up = (unsigned char *)NAMED(take_column)(in); /* a bit for each lane */
    Vector warm = splat(INFINITY), setups = zero, startups = zero;
    for (ptrdiff_t t = 0; t < periods; t++) {
        restarts[t] = at_most(AT(*startup, t), warm);
        warm = only(at_most(made[t], zero), lesser(warm, AT(*startup, t)) + AT(in->setup, t));
    }
    Vector next_startup = zero; /* due if the next period is set up and this one is not */
    for (ptrdiff_t t = periods - 1; t >= 0; t--) {
        Mask is_set_up = is_needed | below(zero, made[t]);
        is_needed = is_set_up & ~restarts[t];
        setups += only(is_set_up, AT(in->setup, t));
        startups += unless(is_set_up, next_startup);
        next_startup = only(is_set_up, AT(*startup, t));
        set_up[t] = lanes_of(is_set_up);
    }
    in->costs[SETUP_COST] = setups, in->costs[STARTUP_COST] = startups + next_startup;
    in->set_up = set_up, in->paid = zero;
}

/* The periods that make something, and those of in->set_up. */
APART void NAMED(write_setups)(const Columns *in)
{
    const ptrdiff_t periods = in->periods;
    const Vector *made = in->demand;
    const unsigned char *set_up = in->set_up;
    unsigned char *row[LANES];
    UNROLLED for (int lane = 0; lane < LANES; lane++)
        row[lane] = in->items->setups + in->item[lane] * periods;
    for (ptrdiff_t next = 0; next < periods; next += STRIDE) {
        ptrdiff_t t = next + STRIDE <= periods ? next : periods - STRIDE;
        uint32_t all = 0; /* both processors are little-endian */
        if (set_up)
            memcpy(&all, set_up + t, STRIDE);
        UNROLLED for (int k = 0; k < STRIDE; k++)
            all |= lanes_of(below(splat(0), made[t + k])) << 8 * k;
        UNROLLED for (int lane = 0; lane < LANES; lane++) {
            const uint32_t states = all >> lane & 0x01010101;
            memcpy(row[lane] + t, &states, STRIDE);
        }
    }
}

INLINE void NAMED(write_cost)(const Columns *in, int kind, Vector cost)
{
    double *to = in->items->costs + kind * in->items->count;
    if (in->is_a_run)
        memcpy(to + in->item[0], &cost, sizeof cost);
    else
        for (int lane = 0; lane < LANES; lane++)
            to[in->item[lane]] = cost[lane];
}

INLINE void NAMED(write_plans)(Columns *in, int model)
{
    Vector total = splat(0);
    NAMED(write)(in, in->items->production, in->demand);
    if (!in->items->costs)
        return;
    if (in->items->stock)
        NAMED(write)(in, in->items->stock, (Vector *)in->start);
    if (in->items->setups)
        NAMED(write_setups)(in);
    if (in->set_up)
        in->costs[SETUP_COST] += in->paid;
    UNROLLED for (int kind = SETUP_COST; kind <= BACKLOG_COST; kind++)
        if (kind <= HOLDING_COST || model & (kind == STARTUP_COST ? STARTS_UP : BACKLOGS)) {
            NAMED(write_cost)(in, kind, in->costs[kind]);
            total += in->costs[kind];
        }
    NAMED(write_cost)(in, TOTAL_COST, total);
}
