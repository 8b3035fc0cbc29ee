/* Turns demand into what must be made for each period, above the floor that any plan's stock keeps. */

/* As `net_demand` in stock_floor.pxd, to the last bit. */
APART void NAMED(net_stock)(Columns *in, Vector level, const Column *minimum)
{
    const ptrdiff_t periods = in->periods;
    const Vector zero = splat(0);
    Vector *demand = in->demand, *floor = NAMED(take_column)(in), used = zero, lost = zero;
    ptrdiff_t t = 0;
    for (unsigned ordered = 0; t < periods && (minimum->step || ordered != ALL_LANES); t++) {
        Vector before = used, least = AT(*minimum, t), spare = level - least;
        used += demand[t];
        lost += lesser(before, demand[t]) - (used - greater(before, demand[t]));
        Vector missing = used - spare + lost, residue = only(below(zero, magnitude(spare)), RESIDUE * level);
        Mask orders = below(residue, missing);
        demand[t] = only(orders, missing);
        floor[t] = least - only(below(missing, -residue), missing);
        level = pick(orders, least, level);
        used = unless(orders, used), lost = unless(orders, lost);
        ordered |= lanes_of(orders);
    }
    for (Vector least = minimum->value[0]; t < periods; t++)
        floor[t] = least;
    in->floor.value = floor, in->floor.step = 1;
}

/* As `net_requirements` in netting.pyx for derived demand, whose float residue makes no order. */
APART void NAMED(net_derived)(Columns *in, Vector stock, const Column *minimum, Vector flow)
{
    Vector *demand = in->demand, *floor = NAMED(take_column)(in);
    for (ptrdiff_t t = 0, periods = in->periods; t < periods; t++) {
        Vector least = AT(*minimum, t), missing = demand[t] + (least - stock);
        flow += magnitude(demand[t]);
        Mask orders = below(RESIDUE * (flow + least), missing);
        floor[t] = stock = pick(orders, least, stock - demand[t]);
        demand[t] = only(orders, missing);
    }
    in->floor.value = floor, in->floor.step = 1;
}

/* Rounds cumulative need up to whole multiples, so that no period waits for the rounding of the one before.
   Returns the lanes whose multiple is coarse enough to be told from float residue. */
APART Mask NAMED(net_in_multiples)(Columns *in, Vector stock, const Column *minimum, Vector flow,
                                   Vector multiple)
{
    enum { RECOUNT = 64 }; /* periods after which need counts from zero again, to keep its precision */
    const ptrdiff_t periods = in->periods;
    const Vector zero = splat(0), per_unit = 1 / multiple;
    Vector *demand = in->demand, *floor = NAMED(take_column)(in), need = -stock;
    for (ptrdiff_t t = 0; t < periods;) {
        Vector made = zero;
        for (ptrdiff_t end = t + RECOUNT < periods ? t + RECOUNT : periods; t < end; t++) {
            Vector least = AT(*minimum, t), before = made;
            need += demand[t];
            flow += magnitude(demand[t]);
            Vector slack = RESIDUE * (flow + least), wanted = need + least;
            made = greater(made, rounded_up((wanted - slack) * per_unit) * multiple);
            demand[t] = made - before;
            floor[t] = pick(below(slack, made - wanted), made - need, least);
        }
        need -= made;
    }
    in->floor.value = floor, in->floor.step = 1;
    return below(flow + minimum->sum, 1e11 * multiple);
}

/* Clears production of the residue that sums of fractional multiples leave; see `multiples` in
   quantities.pxd. */
APART void NAMED(round_lots)(Columns *in, Vector multiple)
{
    const Vector one = splat(1), per_unit = one / multiple, whole = rounded_up(per_unit - 0.5);
    Mask divides = below(multiple, one) & at_most(magnitude(one / whole - multiple), splat(0));
    Vector times = pick(divides, one, multiple), over = pick(divides, whole, one);
    for (ptrdiff_t t = 0; t < in->periods; t++)
        in->demand[t] = rounded_up(in->demand[t] * per_unit - 0.5) * times / over + 0.0; /* never -0.0 */
}
