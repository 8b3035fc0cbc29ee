/* One primal-dual step (Chambolle and Pock) on the sourcing program, an item at a time.
 *
 * planning/bound/sourcing_model.py states the program. Nothing here is trusted: sourcing_proof.pyx makes a
 * bound of whatever prices it leaves, so single precision is enough. Every loop runs along the periods and
 * none adds across them, so all instruction sets give the same bits.
 *
 * A row of shares at depth w holds, at position s, the share of the need of period s + w that is ordered by s.
 * The same need lies one position earlier in the next row. Reads run past the ends of rows, into values that
 * are masked or meet a zero, and so every array has a margin.
 */
#define Floats NAMED(Floats)
#define ALONG for (ptrdiff_t s = 0; s < width; s += FLOATS)
#define AT(row) (*(Floats *)((row) + s))
#define ROW(rows, row) ((rows) + (row) * width)
#define ALL(value) ((float)(value) - POSITIONS * 0)
#define WITHIN(first, last) ((POSITIONS + (float)s >= (float)(first)) & (POSITIONS + (float)s <= (float)(last)))
#define POSITIVE(value) greater(value, ALL(0))
#define SHARE(value) smaller(POSITIVE(value), ALL(1))
#define MOVE(row, end) AT(row) = relaxation * (end) + (1 - relaxation) * AT(row)
/* The items' rows follow one another, so a large program's are fetched about an item before they move. */
#define MOVE_ON(row, end) (FETCH((row) + s + 6000), MOVE(row, end))
#define OPEN_ITEM                                                                                            \
    const ptrdiff_t width = program->width, periods = program->periods;                                      \
    const Source *item = program->items + i;                                                                 \
    const float *given = ROW(program->given, i * GIVEN_ROWS);                                                \
    float *state = ROW(program->state, item->first_row), *passed = ROW(program->passed, i * PASSED_ROWS)

/* A setup grows where the claims on it exceed its cost. */
TARGET static void NAMED(step_setups)(const Sources *program, ptrdiff_t i, float *gain)
{
    OPEN_ITEM;
    const float lot = item->least_lot, relaxation = program->relaxation;
    float *setup = ROW(state, SETUP);
    ALONG AT(gain) = AT(ROW(passed, OWN_CLAIM)) - AT(ROW(given, SETUP_COST));
    if (item->is_charged)
        ALONG AT(gain) -= AT(ROW(given, SETUP_CHARGE));
    if (lot > 0)
        ALONG AT(gain) -= lot * AT(ROW(state, LOT_PRICE));
    if (item->has_spare)
        ALONG AT(gain) -= AT(ROW(given, SPARE) - 1) * AT(ROW(state, FRESH_PRICE) - 1);
    for (int64_t use = item->first_use; use < item[1].first_use; use++) {
        const int64_t line = program->uses[use], lead = program->items[program->lines[line].parent].lead;
        const float *claim = ROW(program->passed_down, line * LINE_ROWS + LINE_CLAIM) + lead;
        ALONG AT(gain) += kept_if(WITHIN(0, periods - lead), AT(claim));
    }
    ALONG {
        Floats end = SHARE(AT(setup) + AT(ROW(given, SETUP_STEP)) * AT(gain)), next = 2 * end - AT(setup);
        AT(ROW(passed, NEXT_SETUP)) = next;
        AT(ROW(passed, NEXT_COVER)) = next + AT(ROW(given, SUPPLIED));
        MOVE(setup, end);
    }
}

/* What a unit that is ahead of need costs in each period, at the prices of the item and its components. */
TARGET static inline void NAMED(price_ahead)(const Sources *program, ptrdiff_t i, float *price)
{
    OPEN_ITEM;
    const ptrdiff_t lead = item->lead;
    const float *small = ROW(state, LOT_PRICE);
    float at_the_end = 0;
    ALONG AT(price) = AT(ROW(given, AHEAD_COST)) - AT(ROW(passed, NET_PRICE));
    if (item->is_charged)
        ALONG AT(price) += AT(ROW(given, AHEAD_CHARGE));
    if (item->has_spare)
        ALONG AT(price) -= AT(ROW(state, FRESH_PRICE));
    if (item->least_lot > 0)
        ALONG AT(price) += AT(small + 1) - AT(small);
    for (int64_t line = item->first_line; line < item[1].first_line; line++) {
        const float *theirs = ROW(program->passed, program->lines[line].component * PASSED_ROWS + NET_PRICE);
        const float quantity = program->lines[line].quantity;
        ALONG AT(price) += kept_if(WITHIN(lead + 1, periods), quantity * AT(theirs - lead));
        for (ptrdiff_t s = periods - lead + 1; item->has_extra && s <= periods; s++)
            at_the_end += quantity * theirs[s];
    }
    if (at_the_end != 0)
        price[periods] += at_the_end;
}

/* The item's own shares. `next` gets the rows of where they are heading, from depth 0. */
TARGET static inline void NAMED(step_orders)(const Sources *program, ptrdiff_t i, const float *price,
                                             float *next)
{
    OPEN_ITEM;
    const ptrdiff_t depth = item->depth, group = depth * width, lines = item[1].first_line - item->first_line;
    const float *need = ROW(given, NEED), *ratio = ROW(given, RATIO);
    const float step = item->share_step, relaxation = program->relaxation;
    float *own = ROW(state, STATE_ROWS), *ahead = ROW(passed, NEXT_AHEAD);
    ALONG AT(next) = kept_if(WITHIN(1, periods), ALL(1));
    for (ptrdiff_t w = 1; w <= depth; w++) {
        float *share = ROW(own, w - 1);
        const float *claim = ROW(own + CLAIMS * group, w), *in_order = ROW(own + ORDER_PRICES * group, w);
        const float *theirs = ROW(own + (OWN_GROUPS + 1) * group, w);
        const Floats deep = ALL(w);
        ALONG {
            Floats slope = AT(ratio + w) * AT(price) - AT(claim - width + 1) + AT(in_order - width + 1);
            if (w < depth) {
                slope += AT(claim) - AT(in_order);
                for (ptrdiff_t k = 0; k < lines; k++)
                    slope += AT(theirs + 2 * k * group) - AT(theirs + 2 * k * group - width + 1);
            } else {
                slope -= AT(ratio + w) * AT(ROW(state, EXTRA_PRICE));
                for (ptrdiff_t k = 0; k < lines; k++)
                    slope -= AT(theirs + 2 * k * group - width + 1);
            }
            Floats end = kept_if(AT(ROW(given, REACH)) >= deep, SHARE(AT(share) - step * slope));
            Floats onward = 2 * end - AT(share);
            AT(ROW(next, w)) = onward;
            AT(ahead) += AT(need + w) * onward;
            MOVE_ON(share, end);
        }
    }
}

/* The shares that wait on one line, and their claims on the component's setups. */
TARGET static inline void NAMED(step_line)(const Sources *program, ptrdiff_t i, int64_t number, const float *next,
                                           float *scratch)
{
    OPEN_ITEM;
    const Line *line = program->lines + number;
    const ptrdiff_t depth = item->depth, lead = item->lead;
    const float *need = ROW(given, NEED), *weight = ROW(given, WEIGHT), *ratio = ROW(given, RATIO);
    const float *theirs = ROW(program->state, program->items[line->component].first_row) - lead;
    const float *their_cover = ROW(program->passed, line->component * PASSED_ROWS + NEXT_COVER) - lead;
    const float quantity = line->quantity, waiting_step = line->waiting_step, claim_step = line->claim_step;
    const float relaxation = program->relaxation;
    float *price = scratch, *most = ROW(scratch, 1), *cover = ROW(scratch, 2), *sourced = ROW(scratch, 4);
    float *waits = ROW(state, STATE_ROWS + (OWN_GROUPS + 2 * (number - item->first_line)) * depth);
    float *claims = ROW(waits, depth), *waiting = ROW(program->passed_down, number * LINE_ROWS + LINE_WAITING);
    float *total = ROW(program->passed_down, number * LINE_ROWS + LINE_CLAIM);
    (void)passed;
    ALONG {
        Floats open = kept_if(WITHIN(lead + 1, periods), ALL(1));
        AT(price) = quantity * (AT(ROW(theirs, STOCK_PRICE)) + AT(ROW(theirs, FRESH_PRICE)));
        AT(most) = open + kept_if(WITHIN(lead, periods), ALL(1)) - 1;
        AT(cover) = open * AT(their_cover) + 9 * (1 - open);
        AT(waiting) = AT(total) = ALL(0);
        AT(sourced) = AT(next);
    }
    for (ptrdiff_t w = 1; w <= depth; w++) {
        const float *above = ROW(claims, w - 1) + 1, from_stock = lead + w <= line->stocked;
        float *wait = ROW(waits, w - 1);
        ALONG {
            Floats slope = AT(ratio + w) * AT(price) - AT(above), old = AT(wait);
            if (w < depth)
                slope += AT(ROW(claims, w));
            Floats end = POSITIVE(smaller(old - waiting_step * slope, AT(most) + from_stock));
            MOVE_ON(wait, end);
            AT(waiting) += AT(need + w) * (2 * end - old);
            AT(ROW(sourced, w)) = AT(ROW(next, w)) + (2 * end - old);
        }
    }
    for (ptrdiff_t w = 0; w < depth; w++) {
        float *claim = ROW(claims, w);
        ALONG {
            Floats uncovered = AT(ROW(sourced, w)) - AT(ROW(sourced, w + 1) - 1) - AT(cover);
            Floats end = POSITIVE(AT(claim) + claim_step * uncovered), moved = MOVE_ON(claim, end);
            AT(total) += AT(weight + w) * moved;
        }
    }
}

/* All of an item's shares, and their claims on its own setups and its components'. */
TARGET static void NAMED(step_shares)(const Sources *program, ptrdiff_t i, float *scratch)
{
    OPEN_ITEM;
    const ptrdiff_t depth = item->depth;
    const float *last_need = ROW(given, NEED) + depth, step = item->claim_step, relaxation = program->relaxation;
    float *price = scratch, *next_extra = ROW(scratch, 1), *next = ROW(scratch, 2);
    float *total = ROW(passed, OWN_CLAIM);
    float *extra = ROW(state, EXTRA), *extra_price = ROW(state, EXTRA_PRICE), *ahead = ROW(passed, NEXT_AHEAD);
    NAMED(price_ahead)(program, i, price);
    ALONG AT(ahead) = AT(total) = ALL(0);
    if (item->has_extra)
        ALONG {
            Floats cost = AT(price) - AT(extra_price) + kept_if(WITHIN(0, periods - 1), AT(extra_price + 1));
            Floats end = smaller(POSITIVE(AT(extra) - item->extra_step * cost), AT(ROW(given, MOST_EXTRA)));
            AT(next_extra) = AT(ahead) = 2 * end - AT(extra);
            MOVE(extra, end);
        }
    NAMED(step_orders)(program, i, price, next);
    if (item->has_extra) /* the extra falls only by what enters the deepest share */
        ALONG {
            Floats lost = AT(next_extra - 1) - AT(next_extra) - AT(last_need) * AT(ROW(next, depth));
            Floats end = POSITIVE(AT(extra_price) + step * lost / (2 + AT(last_need)));
            MOVE(extra_price, kept_if(WITHIN(1, periods), end));
        }
    for (ptrdiff_t w = 0; w < depth; w++) {
        float *claim = ROW(state, STATE_ROWS + CLAIMS * depth + w);
        float *in_order = ROW(state, STATE_ROWS + ORDER_PRICES * depth + w);
        ALONG {
            Floats ordered = AT(ROW(next, w)) - AT(ROW(next, w + 1) - 1);
            Floats end = POSITIVE(AT(claim) + step * (ordered - AT(ROW(passed, NEXT_SETUP))));
            Floats moved = MOVE_ON(claim, end);
            AT(total) += AT(ROW(given, WEIGHT) + w) * moved;
            MOVE_ON(in_order, POSITIVE(AT(in_order) - step * ordered));
        }
    }
    for (int64_t line = item->first_line; line < item[1].first_line; line++)
        NAMED(step_line)(program, i, line, next, ROW(next, depth + 1));
}

/* The prices of the item's stock limits and of its least lot rise where these are broken. */
TARGET static void NAMED(step_prices)(const Sources *program, ptrdiff_t i, float *scratch)
{
    OPEN_ITEM;
    const float *ahead = ROW(passed, NEXT_AHEAD), *setup = ROW(passed, NEXT_SETUP), *spare = ROW(given, SPARE);
    const float *step = ROW(given, STOCK_STEP), lot = item->least_lot, relaxation = program->relaxation;
    float *change = scratch, *waiting = ROW(scratch, 1), *price = ROW(state, STOCK_PRICE);
    float *room = ROW(state, ROOM_PRICE), *fresh = ROW(state, FRESH_PRICE), *small = ROW(state, LOT_PRICE);
    ALONG AT(change) = AT(ahead), AT(waiting) = ALL(0);
    for (int64_t use = item->first_use; use < item[1].first_use; use++) {
        const Line *line = program->lines + program->uses[use];
        const ptrdiff_t lead = program->items[line->parent].lead;
        const float *theirs = ROW(program->passed, line->parent * PASSED_ROWS + NEXT_AHEAD);
        const float *waits = ROW(program->passed_down, program->uses[use] * LINE_ROWS + LINE_WAITING);
        const float quantity = line->quantity, last = theirs[periods];
        ALONG {
            Floats taken = last + kept_if(WITHIN(0, periods - lead), AT(theirs + lead) - last);
            AT(change) -= kept_if(WITHIN(1, periods), quantity * taken);
            AT(waiting) += kept_if(WITHIN(0, periods - lead), quantity * AT(waits + lead));
        }
    }
    if (item->first_use < item[1].first_use)
        ALONG MOVE(price, POSITIVE(AT(price) + AT(step) * (AT(waiting) - AT(change) - AT(spare))));
    if (item->has_room)
        ALONG MOVE(room, POSITIVE(AT(room) + AT(step) * (AT(change) - AT(ROW(given, ROOM)))));
    ALONG AT(ROW(passed, NET_PRICE)) = AT(price) - AT(room);
    if (item->has_spare)
        ALONG {
            Floats excess = AT(waiting) - AT(ahead) - AT(spare) * (1 - AT(setup + 1));
            Floats end = POSITIVE(AT(fresh) + AT(step) * excess);
            MOVE(fresh, kept_if(WITHIN(0, periods - 1) & (AT(spare) > 0), end));
        }
    if (lot > 0)
        ALONG {
            Floats lacking = lot * AT(setup) - AT(ROW(given, NEED)) - AT(ahead) + AT(ahead - 1);
            MOVE(small, POSITIVE(AT(small) + AT(ROW(given, LOT_STEP)) * lacking));
        }
}

static const Phase NAMED(phases)[] = {NAMED(step_setups), NAMED(step_shares), NAMED(step_prices)};

#undef Floats
#undef ALONG
#undef AT
#undef ROW
#undef ALL
#undef WITHIN
#undef POSITIVE
#undef SHARE
#undef MOVE
#undef MOVE_ON
#undef OPEN_ITEM
#undef NAMED
#undef TARGET
#undef FLOATS
#undef POSITIONS
#undef greater
#undef smaller
