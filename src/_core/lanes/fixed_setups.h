/* Without start-up costs, a setup that is forced on or has a negative cost is paid first, and then free. */

/* `has_gains` is a constant wherever it is passed: whether any setup cost is negative. */
INLINE Mask NAMED(restate_setups)(Columns *in, int has_gains)
{
    const Strided *fixed = &in->items->fixed;
    const ptrdiff_t periods = in->periods;
    const Column given = in->setup;
    const Vector zero = splat(0), closed = splat(INFINITY);
    const int is_whole = fixed->first && in->items->has_whole_states;
    const Vector ON = is_whole ? (Vector)((Whole){0} + 1) : splat(1);
    const Vector FREE = is_whole ? (Vector)((Whole){0} - 1) : splat(-1);
    Vector *setup = NAMED(take_column)(in), steady = FREE, paid = zero;
    unsigned char *set_up = in->set_up = (unsigned char *)NAMED(take_column)(in);
    Mask valid = at_most(zero, zero);
    ptrdiff_t row[LANES];
    UNROLLED for (int lane = 0; lane < LANES; lane++) {
        row[lane] = in->item[lane] * fixed->item_step;
        if (fixed->first)
            memcpy((double *)&steady + lane, fixed->first + row[lane], sizeof(double));
    }
    for (ptrdiff_t next = 0; next < periods; next += STRIDE) {
        ptrdiff_t first = next + STRIDE <= periods ? next : periods - STRIDE; /* the last tile overlaps */
        Vector states[STRIDE] = {steady, steady, steady, steady};
        if (fixed->period_step)
            NAMED(read_tile)(fixed->first + first, row, states);
        UNROLLED for (int k = 0; k < STRIDE; k++) {
            const Vector cost = AT(given, first + k);
            const Mask is_free = identical(states[k], FREE), is_off = identical(states[k], zero);
            Mask is_on = identical(states[k], ON);
            valid &= is_free | is_off | is_on;
            if (has_gains)
                is_on |= is_free & below(cost, zero);
            setup[first + k] = pick(is_off, closed, unless(is_on, cost));
            set_up[first + k] = lanes_of(is_on);
            if (first == next || first + k >= next)
                paid += only(is_on, cost);
        }
    }
    UNROLLED for (int k = 0; k < STRIDE - 1; k++)
        setup[periods + k] = setup[periods - 1];
    in->setup = (Column){setup, 1, zero, zero}, in->paid = paid;
    return valid & at_most(paid, splat(ORDINARY));
}

/* Restates in->setup. Returns the lanes whose states are all 1, 0 or -1, and open where they are 1. */
APART Mask NAMED(fix_setups)(Columns *in)
{
    const int has_gains = lanes_of(below(in->setup.least, splat(0))) != 0;
    return has_gains ? NAMED(restate_setups)(in, 1) : NAMED(restate_setups)(in, 0);
}
