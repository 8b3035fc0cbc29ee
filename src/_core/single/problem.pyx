"""A batch of items as its caller's tables: which values can be used, and what they mean for one item.

These checks only say yes or no. lotwise/single/problem.py repeats them to name the place and the cause.
"""

from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

from lotwise._core.lanes.block cimport Strided
from lotwise._core.single.item cimport Break, Item, Series, at
from lotwise._core.single.lot_terms cimport LotTerms, take_lot_terms
from lotwise._core.single.quantities cimport least_lot, residue, round_down, round_nearest
from lotwise._core.single.window cimport LARGEST
from lotwise._core.single.workspace cimport workspace_free, workspace_init
from lotwise.capi cimport (
    LOTWISE_BACKLOG_COST, LOTWISE_CAPACITY, LOTWISE_DEMAND, LOTWISE_FINAL_BACKLOG, LOTWISE_FIXED_SETUPS,
    LOTWISE_HOLDING_COST, LOTWISE_INITIAL_SETUP, LOTWISE_INITIAL_STOCK, LOTWISE_LOST_SALE_COST,
    LOTWISE_LOT_MULTIPLE, LOTWISE_MAX_LOT, LOTWISE_MAX_STOCK, LOTWISE_MIN_LOT, LOTWISE_MIN_STOCK,
    LOTWISE_PRICE_BREAKS, LOTWISE_SETUP_COST, LOTWISE_SHELF_LIFE, LOTWISE_STARTUP_COST, LOTWISE_UNIT_COST,
)


cdef struct Range:
    double absent
    double low
    double high
    bint is_whole


cdef double MOST_ORDERS = 1e12  # in a period; beyond this, rounding error is as large as an order
cdef Range RANGES[TERM_COUNT]
for _term in range(TERM_COUNT):
    RANGES[_term] = Range(0, 0, LARGEST, False)
for _term in (
    LOTWISE_BACKLOG_COST, LOTWISE_LOST_SALE_COST, LOTWISE_CAPACITY, LOTWISE_MAX_STOCK, LOTWISE_MAX_LOT
):
    RANGES[_term] = Range(INFINITY, 0, INFINITY, False)
RANGES[LOTWISE_FIXED_SETUPS].absent = -1
RANGES[LOTWISE_INITIAL_STOCK].low = -LARGEST
RANGES[LOTWISE_INITIAL_SETUP] = RANGES[LOTWISE_FINAL_BACKLOG] = Range(0, 0, 1, True)
RANGES[LOTWISE_SHELF_LIFE] = Range(INFINITY, 1, INFINITY, True)
RANGES[LOTWISE_PRICE_BREAKS].absent = INFINITY


cdef void open_problem(Problem* problem, Py_ssize_t items, Py_ssize_t periods) noexcept nogil:
    cdef int term
    problem.items, problem.periods, problem.given, problem.has_whole_states = items, periods, 0, False
    for term in range(TERM_COUNT):
        set_term(problem, term, NULL, 1, 1)


cdef bint set_term(Problem* problem, int term, const double* values, Py_ssize_t rows,
                   Py_ssize_t columns) noexcept nogil:
    """Whether the shape fits. `check_term` must follow, once the values are there."""
    if values == NULL:
        values, rows, columns = &RANGES[term].absent, 1, 1
    elif term == LOTWISE_DEMAND and (rows != problem.items or columns != problem.periods):
        return False
    elif rows != 1 and rows != problem.items:
        return False
    elif term == LOTWISE_PRICE_BREAKS:
        if columns < 2 or columns % 2:
            return False
    elif columns != 1 and (columns != problem.periods or term >= LOTWISE_INITIAL_STOCK):
        return False
    if term == LOTWISE_PRICE_BREAKS:
        problem.break_count = columns // 2
    elif term == LOTWISE_FIXED_SETUPS:
        problem.has_whole_states = False
    problem.terms[term] = Strided(values, columns * (rows != 1), columns != 1, False)
    return True


cdef bint check_term(Problem* problem, int term) noexcept nogil:
    """Also notes whether it is given. Demand, basic costs and fixed setups are checked as they are read."""
    cdef Strided table = problem.terms[term]
    cdef Range allowed = RANGES[term]
    cdef Py_ssize_t k, count = problem.items * table.item_step
    cdef bint is_given = False
    if term <= LOTWISE_UNIT_COST:
        return True
    if term == LOTWISE_FIXED_SETUPS or term == LOTWISE_PRICE_BREAKS:
        is_given, count = table.first != &RANGES[term].absent, 0
    elif not table.item_step:
        count = problem.periods if table.period_step else 1
    for k in range(count):
        if not allowed.low <= table.first[k] <= allowed.high:
            return False
        if allowed.is_whole and table.first[k] != floor(table.first[k]):
            return False
        is_given |= table.first[k] != allowed.absent
    problem.given = problem.given & ~bit(term) | bit(term) * is_given
    return True


cdef bint changes_item(const Problem* problem, int term, Py_ssize_t i) noexcept nogil:
    cdef Series values = row(problem, term, i)
    if not problem.given & bit(term):
        return False
    if term == LOTWISE_PRICE_BREAKS:
        return values.first[0] != INFINITY
    return not is_within(values, problem.periods, RANGES[term].absent, RANGES[term].absent)


cdef bint open_rows(Rows* rows, Py_ssize_t periods) noexcept nogil:
    """Whether there was memory. `close_rows` is due either way."""
    rows.fixed = <double*>malloc(9 * periods * sizeof(double))
    if workspace_init(&rows.work, periods) < 0 or rows.fixed == NULL:
        return False
    rows.startup, rows.setup = rows.fixed + periods, rows.fixed + 2 * periods
    rows.further_setup, rows.restated_startup = rows.fixed + 3 * periods, rows.fixed + 4 * periods
    rows.demand, rows.stock = rows.fixed + 5 * periods, rows.fixed + 6 * periods
    rows.plan, rows.setups = rows.fixed + 7 * periods, <unsigned char*>(rows.fixed + 8 * periods)
    return True


cdef void close_rows(Rows* rows) noexcept nogil:
    free(rows.fixed)
    workspace_free(&rows.work)


cdef bint state_item(const Problem* problem, Py_ssize_t i, Rows* rows, Stated* stated) noexcept nogil:
    """Whether its values can be used."""
    cdef Item* item = &stated.item
    cdef Py_ssize_t t, periods = problem.periods
    item.periods, item.demand = periods, row(problem, LOTWISE_DEMAND, i).first
    item.setup, item.unit = row(problem, LOTWISE_SETUP_COST, i), row(problem, LOTWISE_UNIT_COST, i)
    item.holding, item.backlog = row(problem, LOTWISE_HOLDING_COST, i), row(problem, LOTWISE_BACKLOG_COST, i)
    item.min_stock, item.max_stock = row(problem, LOTWISE_MIN_STOCK, i), row(problem, LOTWISE_MAX_STOCK, i)
    item.initial_stock, item.receipts, item.is_derived = value(problem, LOTWISE_INITIAL_STOCK, i), 0, False
    item.min_lot = value(problem, LOTWISE_MIN_LOT, i)
    item.lot_multiple = value(problem, LOTWISE_LOT_MULTIPLE, i)
    item.startup = row(problem, LOTWISE_STARTUP_COST, i)
    if value(problem, LOTWISE_INITIAL_SETUP, i) and at(item.startup, 0):
        for t in range(periods):
            rows.startup[t] = at(item.startup, t) * (t > 0)
        item.startup = Series(rows.startup, 1)
    if not (_has_usable_rates(item) and _state_setups(problem, i, rows, stated)):
        return False
    if not _state_lot_terms(problem, i, rows, stated):
        return False
    item.surplus = INFINITY if item.min_lot or item.lot_multiple or item.break_count else 0
    item.keeps_backlog = value(problem, LOTWISE_FINAL_BACKLOG, i) and at(item.backlog, periods - 1) < INFINITY
    if changes_item(problem, LOTWISE_CAPACITY, i):
        item.capacity = row(problem, LOTWISE_CAPACITY, i)
    if changes_item(problem, LOTWISE_LOST_SALE_COST, i):
        item.lost_sale, item.sales = row(problem, LOTWISE_LOST_SALE_COST, i), item.demand
        item.is_off_grid = item.lot_multiple > 0 and not _is_on_grid(item)
        return _is_moderate(item.lost_sale, periods)
    return True


cdef inline bint _is_moderate(Series costs, Py_ssize_t periods) noexcept nogil:
    """Whether each cost is inf, or too small to overflow."""
    cdef Py_ssize_t t
    for t in range(periods if costs.step else 1):
        if not (fabs(costs.first[t]) <= LARGEST or costs.first[t] == INFINITY):
            return False
    return True


cdef inline bint _has_usable_rates(const Item* item) noexcept nogil:
    cdef Py_ssize_t t, periods = item.periods
    for t in range(periods if item.backlog.step or at(item.backlog, 0) < INFINITY else 0):
        if at(item.backlog, t) < INFINITY:
            if at(item.min_stock, t) > 0 or at(item.holding, t) + at(item.backlog, t) < 0:
                return False
    return (
        is_within(Series(item.demand, 1), periods, 0, LARGEST) and _is_moderate(item.setup, periods)
        and is_within(item.unit, periods, -LARGEST, LARGEST)
        and is_within(item.holding, periods, -LARGEST, LARGEST)
    )


cdef inline bint _state_setups(const Problem* problem, Py_ssize_t i, Rows* rows,
                               Stated* stated) noexcept nogil:
    cdef Series fixed = row(problem, LOTWISE_FIXED_SETUPS, i)
    cdef Py_ssize_t t
    stated.fixed = Series(rows.fixed, fixed.step)
    stated.is_signed = not is_within(stated.item.setup, problem.periods, 0, INFINITY)
    for t in range(problem.periods if fixed.step else 1):
        rows.fixed[t] = (<const int64_t*>fixed.first)[t] if problem.has_whole_states else fixed.first[t]
        if not (rows.fixed[t] == 0 or fabs(rows.fixed[t]) == 1):
            return False
        stated.is_signed |= rows.fixed[t] >= 0
    return True


cdef inline bint _state_lot_terms(const Problem* problem, Py_ssize_t i, Rows* rows,
                                  Stated* stated) noexcept nogil:
    cdef Item* item = &stated.item
    cdef double zero = 0, most = 0, kept = 0
    cdef Py_ssize_t t
    cdef LotTerms terms = LotTerms(
        row(problem, LOTWISE_MAX_LOT, i), row(problem, LOTWISE_SHELF_LIFE, i),
        <const Break*>row(problem, LOTWISE_PRICE_BREAKS, i).first, problem.break_count, 0,
    )
    take_lot_terms(item, &terms, 0, item.demand, Series(&zero, 0), rows.work.fresh_stock)
    stated.shelf_life = at(terms.shelf_life, 0)
    if item.max_lot < INFINITY:
        item.max_lot = round_down(item.max_lot, item.lot_multiple, residue(item.max_lot))
        for t in range(item.periods):
            most, kept = most + item.demand[t], max(kept, at(item.min_stock, t))
        most += kept - min(item.initial_stock, 0.0)
        if item.max_lot == 0 or item.max_lot < least_lot(item) or most > MOST_ORDERS * item.max_lot:
            return False
    return terms.most_breaks == 0 or _state_breaks(item, terms.most_breaks)


cdef inline bint _state_breaks(Item* item, Py_ssize_t places) noexcept nogil:
    """The price of the smallest order replaces the unit cost, if even that order reaches a break."""
    cdef const Break* breaks = item.breaks
    cdef double quantity = 0, price = LARGEST, lot = least_lot(item)
    cdef Py_ssize_t k
    for k in range(item.break_count, places):
        if breaks[k].quantity != INFINITY:
            return False
    for k in range(item.break_count):
        if not (breaks[k].quantity >= quantity and -LARGEST <= breaks[k].price <= price):
            return False
        quantity, price = breaks[k].quantity, breaks[k].price
        if quantity <= lot:
            item.unit = item.list_price = Series(&breaks[k].price, 0)
        elif not is_within(item.unit, item.periods, price, INFINITY):
            return False
    return True


cdef inline bint _is_on_grid(const Item* item) noexcept nogil:
    """Whether every stock limit and every demand is a whole multiple. Then so are the best sales to lose."""
    cdef Py_ssize_t t
    for t in range(item.periods):
        if not (
            _is_multiple(item, item.demand[t]) and _is_multiple(item, at(item.min_stock, t))
            and _is_multiple(item, at(item.max_stock, t))
        ):
            return False
    return _is_multiple(item, item.initial_stock)


cdef inline bint _is_multiple(const Item* item, double quantity) noexcept nogil:
    cdef double whole = round_nearest(quantity, item.lot_multiple)
    return whole == quantity or fabs(whole - quantity) <= residue(fabs(quantity)) / 8
