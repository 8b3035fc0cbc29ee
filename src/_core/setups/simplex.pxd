# The simplex method for trying small changes to a small, well-scaled linear program, in microseconds.
#
# Basic variables follow the nonbasic ones: a step in a column moves each row by its entry times as much.
# Between `begin` and `commit` or `undo`, numbers are journalled and the tableau's pivots are only held.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t
from libc.string cimport memset

from lotwise._core.common.memory cimport zeros
from lotwise._core.setups.tableau cimport (
    HELD_PIVOTS, Line, Tableau, add_entry, apply_pivots, clear_tableau, drop_pivots, gather_column,
    gather_row, hold_pivot, open_tableau,
)


cdef enum:
    TRIAL_BOUNDS = 192  # calls of `set_bounds` that a trial has room to undo


cdef struct Change:
    double* place
    double before


cdef struct Exchange:
    Py_ssize_t leaving
    Py_ssize_t entering


cdef struct Simplex:
    Tableau tableau
    Py_ssize_t variables
    double objective
    int64_t deadline  # the tableau's work at which solving gives up

    # By variable. A nonbasic one is at a bound.
    double* value
    double* lower
    double* upper
    double* cost
    double* reduced
    int64_t* line  # its row if it is basic, or else the complement of its column
    unsigned char* suspected

    int64_t* in_row
    int64_t* in_column
    int64_t* suspect  # every variable that is out of bounds or worth entering, and some others
    Py_ssize_t suspects

    bint trying
    Change* journal
    Py_ssize_t changes
    Exchange exchanges[HELD_PIVOTS]


cdef inline int open_simplex(Simplex* lp, list held, Py_ssize_t rows, Py_ssize_t variables) except -1:
    lp.variables = variables
    lp.value = <double*>zeros(held, 5 * variables, sizeof(double))
    lp.lower, lp.upper = lp.value + variables, lp.value + 2 * variables
    lp.cost, lp.reduced = lp.value + 3 * variables, lp.value + 4 * variables
    lp.line = <int64_t*>zeros(held, 3 * variables, sizeof(int64_t))
    lp.suspect, lp.in_row = lp.line + variables, lp.line + 2 * variables
    lp.in_column = lp.in_row + rows
    lp.suspected = <unsigned char*>zeros(held, variables, 1)
    lp.journal = <Change*>zeros(held, (2 * HELD_PIVOTS + TRIAL_BOUNDS) * (variables + 8), sizeof(Change))
    return open_tableau(&lp.tableau, held, rows, variables - rows)


cdef inline void reset(Simplex* lp) noexcept nogil:
    """Makes every number zero, and the first variables basic."""
    cdef Py_ssize_t variable, rows = lp.tableau.rows.size
    clear_tableau(&lp.tableau)
    memset(lp.value, 0, 5 * lp.variables * sizeof(double))
    for variable in range(lp.variables):
        lp.in_row[variable] = variable  # and on into in_column
        lp.line[variable] = variable if variable < rows else ~(variable - rows)


cdef inline void relate(Simplex* lp, Py_ssize_t basic, Py_ssize_t nonbasic, double rate) noexcept nogil:
    add_entry(&lp.tableau, lp.line[basic], ~lp.line[nonbasic], rate)
    lp.tableau.work += 3


cdef inline void exchange(Simplex* lp, Py_ssize_t leaving, Py_ssize_t entering) noexcept nogil:
    """Builds a starting basis: pivots `leaving` to its lower bound, where that is possible."""
    cdef Line along = gather_row(&lp.tableau, lp.line[leaving])
    cdef Py_ssize_t column = ~lp.line[entering]
    if fabs(along.entry[column]) > 1e-3 and lp.tableau.work < lp.deadline:
        _pivot(lp, leaving, entering, along, gather_column(&lp.tableau, column), lp.lower[leaving])


cdef inline bint optimize(Simplex* lp) noexcept nogil:
    """From any basis: becomes feasible under costs for which that basis is optimal, and then optimal."""
    cdef Py_ssize_t variable
    reprice(lp)
    for variable in range(lp.variables):
        if _gain(lp, variable) > 0:
            lp.reduced[variable] *= -1
    if not dual(lp, INFINITY):
        return False
    reprice(lp)
    return primal(lp)


cdef inline void reprice(Simplex* lp) noexcept nogil:
    """Recomputes the objective and the reduced costs from `cost`. Not within a trial."""
    cdef Py_ssize_t variable, row, k
    cdef Line along
    lp.objective = 0
    for variable in range(lp.variables):
        lp.objective += lp.cost[variable] * lp.value[variable]
        lp.reduced[variable] = lp.cost[variable] if lp.line[variable] < 0 else 0
        _suspect(lp, variable)
    for row in range(lp.tableau.rows.size):
        if lp.cost[lp.in_row[row]] != 0:
            along = gather_row(&lp.tableau, row)
            for k in range(along.count):
                variable = lp.in_column[along.support[k]]
                lp.reduced[variable] += lp.cost[lp.in_row[row]] * along.entry[along.support[k]]


cdef inline void begin(Simplex* lp) noexcept nogil:
    """Starts a trial, from an optimal basis."""
    lp.trying = True
    _set(lp, &lp.objective, lp.objective)


cdef inline void commit(Simplex* lp) noexcept nogil:
    apply_pivots(&lp.tableau)
    lp.trying, lp.changes = False, 0


cdef inline void undo(Simplex* lp) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(lp.changes - 1, -1, -1):
        lp.journal[k].place[0] = lp.journal[k].before
    for k in range(lp.tableau.pivots - 1, -1, -1):
        _swap(lp, lp.exchanges[k].entering, lp.exchanges[k].leaving)
    for k in range(lp.suspects):
        lp.suspected[lp.suspect[k]] = False
    drop_pivots(&lp.tableau)
    lp.tableau.work += 2 * lp.changes
    lp.trying, lp.changes, lp.suspects = False, 0, 0


cdef inline void set_bounds(Simplex* lp, Py_ssize_t variable, double lower, double upper) noexcept nogil:
    """A nonbasic variable must be at its lower bound, and goes with it."""
    _set(lp, &lp.lower[variable], lower)
    _set(lp, &lp.upper[variable], upper)
    _suspect(lp, variable)
    if lp.line[variable] < 0 and lp.value[variable] != lower:
        _move(lp, variable, gather_column(&lp.tableau, ~lp.line[variable]), lower)


cdef inline bint primal(Simplex* lp) noexcept nogil:
    """From a feasible basis to an optimal one. False if unbounded, or out of pivots or work."""
    cdef Py_ssize_t k, entering, leaving, variable
    cdef double direction, step, rate, limit, room, steepest, bound = 0
    cdef Line down
    while lp.tableau.pivots < HELD_PIVOTS and lp.tableau.work < lp.deadline:
        entering = _worst(lp, False)
        if entering < 0:
            return True
        down = gather_column(&lp.tableau, ~lp.line[entering])
        direction = 1 if lp.reduced[entering] < 0 else -1
        step, leaving, steepest = lp.upper[entering] - lp.lower[entering], -1, 0
        for k in range(down.count):
            variable, rate = lp.in_row[down.support[k]], direction * down.entry[down.support[k]]
            limit = _bound_toward(lp, variable, rate)
            room = max((limit - lp.value[variable]) / rate, 0.0)
            if _blocks_sooner(room, fabs(rate), step, steepest):
                step, leaving, steepest, bound = room, variable, fabs(rate), limit
        if step == INFINITY or leaving < 0 and lp.changes > HELD_PIVOTS * lp.variables:
            return False
        if leaving < 0:
            _move(lp, entering, down, _bound_toward(lp, entering, direction))
        else:
            _pivot(lp, leaving, entering, gather_row(&lp.tableau, lp.line[leaving]), down, bound)
    return False


cdef inline bint dual(Simplex* lp, double cutoff) noexcept nogil:
    """Restores feasibility. The objective only rises, so this gives up as soon as it would pass `cutoff`."""
    cdef Py_ssize_t k, entering, leaving, variable
    cdef double bound, shortfall, least, rate, ratio, steepest
    cdef Line along
    while lp.tableau.pivots < HELD_PIVOTS and lp.tableau.work < lp.deadline:
        leaving = _worst(lp, True)
        if leaving < 0:
            return lp.objective <= cutoff
        bound = _bound_toward(lp, leaving, lp.value[leaving] - lp.lower[leaving])
        shortfall = bound - lp.value[leaving]
        along = gather_row(&lp.tableau, lp.line[leaving])
        least, entering, steepest = INFINITY, -1, 0
        for k in range(along.count):
            variable, rate = lp.in_column[along.support[k]], along.entry[along.support[k]]
            ratio = fabs(lp.reduced[variable] / rate)
            if _blocks_sooner(ratio, fabs(rate), least, steepest) & (
                lp.value[variable] != _bound_toward(lp, variable, rate * shortfall)
            ):
                least, entering, steepest = ratio, variable, fabs(rate)
        if entering < 0 or lp.objective + least * fabs(shortfall) > cutoff:
            return False
        _pivot(lp, leaving, entering, along, gather_column(&lp.tableau, ~lp.line[entering]), bound)
    return False


cdef inline bint _blocks_sooner(double ratio, double size, double least, double steepest) noexcept nogil:
    """The ratio test. A tie goes to the larger pivot, and a tiny one would be unstable."""
    return (size > 1e-7) & ((ratio < least - 1e-12) | ((ratio <= least + 1e-12) & (size > steepest)))


cdef inline double _bound_toward(const Simplex* lp, Py_ssize_t variable, double direction) noexcept nogil:
    return lp.lower[variable + lp.variables * (direction > 0)]  # `upper` follows `lower`


cdef inline double _violation(const Simplex* lp, Py_ssize_t variable) noexcept nogil:
    return max(lp.lower[variable] - lp.value[variable], lp.value[variable] - lp.upper[variable]) - 1e-10


cdef inline double _gain(const Simplex* lp, Py_ssize_t variable) noexcept nogil:
    cdef bint has_room = lp.value[variable] != _bound_toward(lp, variable, -lp.reduced[variable])
    return has_room * fabs(lp.reduced[variable]) - 1e-7


cdef inline void _suspect(Simplex* lp, Py_ssize_t variable) noexcept nogil:
    if not lp.suspected[variable]:
        lp.suspected[variable] = True
        lp.suspect[lp.suspects] = variable
        lp.suspects += 1


cdef inline Py_ssize_t _worst(Simplex* lp, bint basic) noexcept nogil:
    """The basic variable furthest out of bounds, or else the best one to enter; -1 for none."""
    cdef Py_ssize_t k, variable, kept = 0, worst = -1
    cdef double amount, most = 0
    for k in range(lp.suspects):
        variable = lp.suspect[kept] = lp.suspect[k]
        amount = _violation(lp, variable) if basic else _gain(lp, variable)
        lp.suspected[variable] = amount > 0
        kept += amount > 0
        if amount > most:
            most, worst = amount, variable
    lp.suspects = kept
    return worst


cdef inline void _set(Simplex* lp, double* place, double value) noexcept nogil:
    lp.journal[lp.changes] = Change(place, place[0])
    lp.changes += lp.trying
    place[0] = value


cdef inline void _move(Simplex* lp, Py_ssize_t nonbasic, Line down, double value) noexcept nogil:
    cdef double step = value - lp.value[nonbasic]
    cdef Py_ssize_t k, variable
    lp.objective += step * lp.reduced[nonbasic]
    _set(lp, &lp.value[nonbasic], value)
    for k in range(down.count):
        variable = lp.in_row[down.support[k]]
        _set(lp, &lp.value[variable], lp.value[variable] + step * down.entry[down.support[k]])
        if _violation(lp, variable) > 0:
            _suspect(lp, variable)


cdef inline void _pivot(Simplex* lp, Py_ssize_t leaving, Py_ssize_t entering, Line along, Line down,
                        double bound) noexcept nogil:
    """Sends `leaving` to `bound` and out of the basis, given its row and the column of `entering`."""
    cdef Py_ssize_t k, variable, column = ~lp.line[entering]
    cdef double price = lp.reduced[entering] / along.entry[column]
    if lp.value[leaving] != bound:
        _move(lp, entering, down, lp.value[entering] + (bound - lp.value[leaving]) / along.entry[column])
        _set(lp, &lp.value[leaving], bound)
    for k in range(along.count if price else 0):
        variable = lp.in_column[along.support[k]]
        _set(lp, &lp.reduced[variable], lp.reduced[variable] - price * along.entry[along.support[k]])
        if _gain(lp, variable) > 0:
            _suspect(lp, variable)
    _set(lp, &lp.reduced[entering], 0)
    _set(lp, &lp.reduced[leaving], price)
    _suspect(lp, entering)
    lp.exchanges[lp.tableau.pivots] = Exchange(leaving, entering)
    hold_pivot(&lp.tableau, lp.line[leaving], column)
    _swap(lp, leaving, entering)
    if not lp.trying:
        apply_pivots(&lp.tableau)


cdef inline void _swap(Simplex* lp, Py_ssize_t leaving, Py_ssize_t entering) noexcept nogil:
    lp.in_row[lp.line[leaving]], lp.in_column[~lp.line[entering]] = entering, leaving
    lp.line[leaving], lp.line[entering] = lp.line[entering], lp.line[leaving]
