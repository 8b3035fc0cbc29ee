/* Plans made without the minimum lot and the maximum stock are checked against them. */

/* The lanes with an order below `min_lot`, or stock above the maximum, by more than residue. An order that
   misses the minimum by residue is raised to it. */
APART Mask NAMED(break_limits)(Columns *in, Vector min_lot, const Column *maximum)
{
    const Vector zero = splat(0), nearly = min_lot * (1 - RESIDUE), *stock = (Vector *)in->start;
    Mask broken = below(zero, zero);
    for (ptrdiff_t t = 0; t < in->periods; t++) {
        Mask orders = below(zero, in->demand[t]), is_small = orders & below(in->demand[t], nearly);
        broken |= is_small | below(AT(*maximum, t), stock[t] * (1 - RESIDUE));
        in->demand[t] = greater(in->demand[t], only(orders, min_lot));
    }
    return broken;
}

INLINE Mask NAMED(mask_of)(unsigned lanes)
{
    Vector chosen = splat(0);
    for (int lane = 0; lane < LANES; lane++)
        chosen[lane] = lanes >> lane & 1;
    return below(splat(0), chosen);
}

INLINE Row NAMED(lane_of)(const Column *column, int lane)
{
    return (Row){(double *)column->value + lane, column->step * LANES};
}

/* Plans `lanes` again where they have an order below `lot`. `need` is their net demand,
   and `flow` bounds every quantity. Returns the lanes that now have a new plan. */
APART unsigned NAMED(keep_min_lot)(Columns *in, Vector *need, Vector lot, Vector flow, unsigned lanes)
{
    const Vector slack = RESIDUE * (flow + lot);
    const Column demand = {.value = need, .step = 1};
    Vector held = splat(0), *stock = (Vector *)in->start;
    Mask is_small = below(held, held);
    for (ptrdiff_t t = 0; t < in->periods; t++)
        is_small |= below(splat(0), in->demand[t]) & below(in->demand[t], lot * (1 - RESIDUE));
    if (!(lanes &= lanes_of(is_small)))
        return 0;
    unsigned planned = 0;
    if (!in->setup.step && in->count > 1)
        planned = NAMED(plan_steps)(in, need, lot, slack, NAMED(mask_of)(lanes));
    for (int lane = 0; lane < LANES; lane++)
        if ((lanes & ~planned) >> lane & 1) {
            MinLotItem item = {
                in->periods, NAMED(lane_of)(&demand, lane), NAMED(lane_of)(&in->setup, lane),
                NAMED(lane_of)(&in->unit, lane), NAMED(lane_of)(&in->holding, lane), lot[lane], slack[lane],
            };
            planned |= plan_min_lots(&item, in->unused, (double *)in->demand + lane, LANES) << lane;
        }
    for (int lane = in->count, last = lane - 1; lane < LANES; lane++) { /* spare lanes are written out too */
        planned |= (planned >> last & 1) << lane;
        for (ptrdiff_t t = 0; t < in->periods; t++)
            in->demand[t][lane] = in->demand[t][last];
    }
    const Mask is_new = NAMED(mask_of)(planned);
    for (ptrdiff_t t = 0; t < in->periods; t++) {
        held += in->demand[t] - need[t];
        stock[t] = pick(is_new, only(below(slack, held), held) + AT(in->floor, t), stock[t]);
    }
    return planned & lanes;
}
