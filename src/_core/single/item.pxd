# One item's problem, as every scalar kernel receives it.

cdef struct Series:
    # A value by period; step 0 repeats one value.
    const double* first
    Py_ssize_t step


cdef struct Break:
    double quantity
    double price


cdef struct Item:
    Py_ssize_t periods
    const double* demand  # a negative entry is a receipt
    Series setup  # inf closes a period
    Series unit  # any sign
    Series holding  # any sign
    Series startup
    Series backlog  # inf where closing stock may not be negative
    Series min_stock  # applies where backlog is inf
    Series max_stock  # inf for none; negative forces backlog
    double initial_stock
    double receipts  # their total: they are already off `demand`, but their rounding error is not
    bint is_derived  # whether demand was worked out from other plans, and so may hold float residue
    double min_lot
    double lot_multiple
    # lot_terms.pxd fills these four, and says what they mean.
    double max_lot  # inf for none; a whole multiple, and at least the least lot
    const Break* breaks  # quantities rise and prices fall
    Py_ssize_t break_count
    Series list_price  # the part of `unit` that a break replaces
    # It also clears these six. A Series here is absent if `first` is NULL.
    Series further_setup  # what each of a period's orders after the first pays, if that is not `setup`
    Series capacity  # inf for none
    Series lost_sale  # the price of dropping a unit of demand; inf where none may be
    const double* sales  # the most that may be dropped. What is dropped raises the level, as production does
    bint is_off_grid  # whether lost sales can leave the level between two lot multiples
    bint keeps_backlog  # whether some may remain at the end
    # How far total production may exceed the least that ends the horizon at or above its limits:
    # 0 for the usual problem, inf with lot limits or breaks. It is finite wherever a surplus could pay
    # without end. That least total is not rounded to the lot limits.
    double surplus


cdef struct Costs:
    double setup
    double startup
    double unit
    double holding
    double backlog


cdef enum Outcome:
    SOLVED
    INFEASIBLE
    TOO_LARGE  # no kernel can take this item within the workspace's memory limit
    UNBOUNDED  # a surplus pays without end


cdef inline double at(Series series, Py_ssize_t period) noexcept nogil:
    return series.first[period * series.step]


cdef inline bint is_always(Series series, Py_ssize_t periods, double value) noexcept nogil:
    cdef Py_ssize_t t
    for t in range(periods if series.step else 1):
        if at(series, t) != value:
            return False
    return True
