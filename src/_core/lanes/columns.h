/* A block turned on its side: a vector for each period. */
#ifndef Column
#define Column NAMED(Column)
#define Columns NAMED(Columns)
#define AT(column, period) ((column).value[(period) * (column).step])
#define SLOT(period) ((period) & (RING - 1))
#define ORDINARY 1e130 /* larger numbers are for the scalar code to judge */
#define RESIDUE 1e-13  /* as in quantities.pxd */
static const double ENDLESS = INFINITY;
static const ptrdiff_t IN_ORDER[MOST_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
static const Strided UNLIMITED = {&ENDLESS, 0, 0, 0};
#endif

typedef struct {
    Vector *value; /* goes on for a stride beyond the horizon */
    ptrdiff_t step;
    Vector least, sum; /* over the periods given; the sum is NaN if any of them is */
} Column;

typedef struct {
    const Items *items;
    ptrdiff_t periods;
    const ptrdiff_t *item, *lane; /* in the block; spare lanes repeat the last */
    int count;                    /* of lanes that are not spare */
    int is_a_run;                 /* whether the items follow one another */
    Vector *unused;               /* scratch */
    Vector *demand;               /* net of stock; in the end, production */
    Label *start;                 /* of the last lot up to a period; in the end, stock */
    Column setup, unit, holding;
    Column floor; /* the least stock that any plan holds */
    unsigned char *set_up; /* NULL, or a bit for each lane in which a period is set up whatever it makes */
    Vector paid;           /* for those setups */
    Vector costs[BACKLOG_COST + 1];
} Columns;

INLINE Vector *NAMED(take)(Columns *in, ptrdiff_t count)
{
    in->unused += count;
    return in->unused - count;
}

INLINE Vector *NAMED(take_column)(Columns *in)
{
    return NAMED(take)(in, in->periods + STRIDE);
}

/* Each lane's value in the first period. */
INLINE Vector NAMED(read_first)(const Columns *in, const Strided *table)
{
    const ptrdiff_t *index = table->by_lane ? in->lane : in->item;
    if (!table->item_step)
        return splat(table->first[0]);
    if (in->is_a_run && table->item_step == 1) {
        Vector values;
        memcpy(&values, table->first + index[0], sizeof values);
        return values;
    }
#define OF(lane) table->first[index[lane] * table->item_step]
#if LANES == 8
    return (Vector){OF(0), OF(1), OF(2), OF(3), OF(4), OF(5), OF(6), OF(7)};
#elif LANES == 4
    return (Vector){OF(0), OF(1), OF(2), OF(3)};
#else
    return (Vector){OF(0), OF(1)};
#endif
#undef OF
}

APART void NAMED(read_periods)(Columns *in, const Strided *table, Column *column)
{
    const ptrdiff_t periods = in->periods, *index = table->by_lane ? in->lane : in->item;
    const double *first = table->first;
    Vector *value = NAMED(take_column)(in), least = splat(INFINITY), sum = splat(0);
    ptrdiff_t row[LANES];
    UNROLLED for (int lane = 0; lane < LANES; lane++)
        row[lane] = index[lane] * table->item_step;
    for (ptrdiff_t next = 0; next < periods; next += STRIDE) {
        ptrdiff_t t = next + STRIDE <= periods ? next : periods - STRIDE; /* the last tile overlaps */
        Vector tile[STRIDE];
        if (row[0] == row[LANES - 1])
            UNROLLED for (int k = 0; k < STRIDE; k++)
                tile[k] = splat(first[row[0] + t + k]);
        else
            NAMED(read_tile)(first + t, row, tile);
        least = lesser(least, lesser(lesser(tile[0], tile[1]), lesser(tile[2], tile[3])));
        sum += (tile[0] + tile[1]) + (tile[2] + tile[3]);
        UNROLLED for (int k = 0; k < STRIDE; k++)
            value[t + k] = tile[k];
    }
    UNROLLED for (int k = 0; k < STRIDE - 1; k++)
        value[periods + k] = value[periods - 1];
    *column = (Column){value, 1, least, sum};
}

/* Returns the lanes whose values all lie from `low` to about `high`. */
INLINE Mask NAMED(read)(Columns *in, const Strided *table, Column *column, double low, double high)
{
    if (table->period_step) {
        NAMED(read_periods)(in, table, column);
    } else {
        column->value = NAMED(take)(in, 1), column->step = 0;
        column->value[0] = column->least = column->sum = NAMED(read_first)(in, table);
    }
    return at_most(splat(low), column->least) & at_most(column->sum, splat(high));
}

APART void NAMED(write)(const Columns *in, double *table, const Vector *column)
{
    const ptrdiff_t periods = in->periods;
    ptrdiff_t row[LANES];
    UNROLLED for (int lane = 0; lane < LANES; lane++)
        row[lane] = in->item[lane] * periods;
    for (ptrdiff_t next = 0; next < periods; next += STRIDE) {
        ptrdiff_t t = next + STRIDE <= periods ? next : periods - STRIDE;
        NAMED(write_tile)(table + t, row, column + t);
    }
}

/* The rows of the items that probably come soon. A recursion asks for a share of them at each stride. */
typedef struct {
    const double *production, *stock, *demand, *setup, *unit, *fixed;
    int has_prices;
} NAMED(Ahead);

INLINE NAMED(Ahead) NAMED(look_ahead)(const Columns *in)
{
    const Items *items = in->items;
    ptrdiff_t row = in->item[0] * in->periods + (in->periods < 64 ? 512 : MOST_LANES * in->periods);
    row = row < (items->count - LANES - STRIDE) * in->periods ? row : 0;
    const double *made = items->production + row;
#define ROWS_OF(table) (items->table.item_step > 1 && !items->table.by_lane ? items->table.first + row : made)
    NAMED(Ahead) ahead = {made, items->stock ? items->stock + row : made, ROWS_OF(demand), ROWS_OF(setup),
                          ROWS_OF(unit), items->fixed.period_step ? ROWS_OF(fixed) : NULL, 0};
#undef ROWS_OF
    ahead.has_prices = ahead.setup != made || ahead.unit != made;
    return ahead;
}

INLINE void NAMED(prefetch)(const NAMED(Ahead) *ahead, ptrdiff_t now)
{
    enum { LINE = 64 / sizeof(double) };
    UNROLLED for (int at = 0; at < STRIDE * LANES; at += LINE) {
        __builtin_prefetch(ahead->production + now * LANES + at);
        __builtin_prefetch(ahead->stock + now * LANES + at);
        __builtin_prefetch(ahead->demand + now * LANES + at);
    }
    if (ahead->has_prices)
        UNROLLED for (int at = 0; at < STRIDE * LANES; at += LINE) {
            __builtin_prefetch(ahead->setup + now * LANES + at);
            __builtin_prefetch(ahead->unit + now * LANES + at);
        }
    if (ahead->fixed)
        UNROLLED for (int at = 0; at < STRIDE * LANES; at += LINE)
            __builtin_prefetch(ahead->fixed + now * LANES + at);
}
