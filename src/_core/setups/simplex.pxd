# The simplex method for trying small changes to a well-scaled linear program, in microseconds.
#
# Every constraint is an equation. Between `begin` and `commit` or `undo`, the numbers' earlier state is kept
# in a copy, and the basis's in its factors.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.string cimport memcpy, memset

from lotwise._core.common.memory cimport zeros
from lotwise._core.setups.basis cimport (
    MOST_UPDATES, Basis, Line, drop_updates, gather_column, gather_overlaps, gather_row, open_basis, pull,
    push, push_row, refactor, row_norm, update,
)
from lotwise._core.setups.sparse cimport Entry


cdef enum:
    BLOCK = 8  # variables that are copied together
    KEPT = 5  # arrays
    WORN = 60  # updates


cdef struct Simplex:
    Basis basis
    Py_ssize_t variables
    Py_ssize_t stride  # between the arrays by variable
    double objective
    int64_t deadline  # the basis's work at which solving gives up
    bint is_sound  # False from a numerical failure until `optimize`
    double* right_side

    # By variable. A nonbasic one is at a bound.
    double* value
    double* reduced
    double* lower
    double* upper
    double* weight  # a basic variable's `row_norm`: the dual takes the steepest edge
    double* cost
    double* scratch
    unsigned char* suspected
    int32_t* suspect  # every variable that is out of bounds or worth entering, and some others
    Py_ssize_t suspects

    bint trying
    double* kept  # the first KEPT arrays, as they were before the trial
    unsigned char* changed  # by block
    double kept_objective
    Py_ssize_t kept_updates


cdef inline int open_simplex(Simplex* lp, list held, Py_ssize_t rows, Py_ssize_t variables,
                             const Entry* entries, Py_ssize_t count) except -1:
    cdef Py_ssize_t stride = (variables // (8 * BLOCK) + 1) * 8 * BLOCK
    lp.variables, lp.stride = variables, stride
    lp.value = <double*>zeros(held, 12 * stride + rows, sizeof(double))
    lp.reduced, lp.lower, lp.upper = lp.value + stride, lp.value + 2 * stride, lp.value + 3 * stride
    lp.weight, lp.cost, lp.scratch = lp.value + 4 * stride, lp.value + 5 * stride, lp.value + 6 * stride
    lp.kept, lp.right_side = lp.value + 7 * stride, lp.value + 12 * stride
    lp.suspect = <int32_t*>zeros(held, variables + 1, sizeof(int32_t))
    lp.suspected = <unsigned char*>zeros(held, variables, 1)
    lp.changed = <unsigned char*>zeros(held, stride // BLOCK, 1)
    return open_basis(&lp.basis, held, rows, variables, entries, count)


cdef inline void reset(Simplex* lp) noexcept nogil:
    """Makes every number zero, and the first variables basic."""
    cdef Py_ssize_t variable
    memset(lp.value, 0, 6 * lp.stride * sizeof(double))
    for variable in range(lp.variables):
        lp.basis.place[variable] = 0 if variable < lp.basis.size else -1


cdef inline void exchange(Simplex* lp, Py_ssize_t leaving, Py_ssize_t entering) noexcept nogil:
    """Builds a starting basis, after `reset`."""
    lp.basis.place[leaving], lp.basis.place[entering] = -1, 0


cdef inline void copy_simplex(Simplex* lp, const Simplex* source) noexcept nogil:
    """Both are of one matrix, and neither is in a trial."""
    memcpy(lp.value, source.value, (12 * lp.stride + lp.basis.size) * sizeof(double))
    memcpy(lp.basis.place, source.basis.place, lp.variables * sizeof(int32_t))
    lp.is_sound = source.is_sound and refactor(&lp.basis, lp.variables)
    reprice(lp)


cdef inline bint optimize(Simplex* lp) noexcept nogil:
    """From any basis: becomes feasible under costs for which that basis is optimal, and then optimal."""
    cdef Py_ssize_t variable
    lp.is_sound = refactor(&lp.basis, lp.variables)
    for variable in range(lp.variables):
        lp.value[variable] = lp.lower[variable] if lp.basis.place[variable] < 0 else 0
        if lp.is_sound and lp.basis.place[variable] >= 0:
            pull(&lp.basis, variable, 1)
            gather_row(&lp.basis)
            lp.weight[variable] = row_norm(&lp.basis)
    reprice(lp)
    for variable in range(lp.variables):
        if _gain(lp, variable) > 0:
            lp.reduced[variable] *= -1
    if not dual(lp, INFINITY):
        return False
    reprice(lp)
    return primal(lp)


cdef inline void reprice(Simplex* lp) noexcept nogil:
    """Recomputes the basic values, the reduced costs and the objective. Not within a trial."""
    cdef Basis* basis = &lp.basis
    cdef Py_ssize_t variable, k
    if not lp.is_sound:
        return
    for k in range(basis.size):
        push_row(basis, k, -lp.right_side[k])
    for variable in range(lp.variables):
        if lp.value[variable]:
            push(basis, variable, lp.value[variable])
        if basis.place[variable] >= 0 and lp.cost[variable]:
            pull(basis, variable, lp.cost[variable])
        lp.reduced[variable] = lp.cost[variable] * (basis.place[variable] < 0)
        _suspect(lp, variable, True)
    _move_basics(lp, gather_column(basis), 1)
    cdef Line along = gather_row(basis)
    for k in range(along.count):
        lp.reduced[along.variable[k]] += along.rate[k]
    lp.objective = 0
    for variable in range(lp.variables):
        lp.objective += lp.cost[variable] * lp.value[variable]
    memset(lp.changed, 1, lp.stride // BLOCK)
    basis.work += 15 * lp.variables


cdef inline void begin(Simplex* lp) noexcept nogil:
    """Starts a trial, from an optimal basis."""
    _copy_changes(lp, lp.kept, lp.value)
    lp.trying, lp.kept_objective, lp.kept_updates = True, lp.objective, lp.basis.count


cdef inline void commit(Simplex* lp) noexcept nogil:
    lp.trying = False
    _can_pivot(lp)


cdef inline void undo(Simplex* lp) noexcept nogil:
    cdef Py_ssize_t k
    _copy_changes(lp, lp.value, lp.kept)
    drop_updates(&lp.basis, lp.kept_updates)
    for k in range(lp.suspects):
        lp.suspected[lp.suspect[k]] = False
    lp.trying, lp.objective, lp.suspects = False, lp.kept_objective, 0
    if lp.kept_updates:
        _can_pivot(lp)


cdef inline void _copy_changes(Simplex* lp, double* to, const double* source) noexcept nogil:
    cdef Py_ssize_t word, block, first, _, work = lp.stride // BLOCK // 8
    cdef uint64_t bits
    for word in range(lp.stride // BLOCK // 8):
        memcpy(&bits, lp.changed + 8 * word, 8)
        for block in range(8 * word, 8 * (word + (bits != 0))):
            first = block * BLOCK
            for _ in range(KEPT * lp.changed[block]):
                memcpy(to + first, source + first, BLOCK * sizeof(double))
                first += lp.stride
                work += 3
            lp.changed[block] = False
    lp.basis.work += work


cdef inline void set_bounds(Simplex* lp, Py_ssize_t variable, double lower, double upper) noexcept nogil:
    """A nonbasic variable goes to the bound that is cheaper. `dual` must follow."""
    cdef double value = upper if lp.reduced[variable] < -1e-7 and upper < INFINITY else lower
    lp.lower[variable], lp.upper[variable], lp.changed[variable // BLOCK] = lower, upper, True
    _suspect(lp, variable, True)
    if lp.basis.place[variable] < 0 and lp.value[variable] != value:
        push(&lp.basis, variable, value - lp.value[variable])
        lp.objective += (value - lp.value[variable]) * lp.reduced[variable]
        lp.value[variable] = value


cdef inline bint _can_pivot(Simplex* lp) noexcept nogil:
    """Outside a trial, this renews factors whose updates have cost as much as new ones would."""
    cdef Basis* basis = &lp.basis
    if lp.is_sound and not lp.trying and (basis.count >= WORN or basis.wear > basis.refactor_work):
        lp.is_sound = refactor(basis, lp.variables)
    return lp.is_sound and basis.count < MOST_UPDATES - 1 and basis.work < lp.deadline


cdef inline bint primal(Simplex* lp) noexcept nogil:
    """From a feasible basis to an optimal one. False if unbounded, or out of pivots or work."""
    cdef Py_ssize_t k, entering, leaving, variable
    cdef double direction, step, rate, limit, room, steepest, bound = 0, pivot = 0
    cdef Line down
    while _can_pivot(lp):
        entering = _worst(lp, False)
        if entering < 0:
            return True
        push(&lp.basis, entering, 1)
        down = gather_column(&lp.basis)
        direction = 1 if lp.reduced[entering] < 0 else -1
        step, leaving, steepest = lp.upper[entering] - lp.lower[entering], -1, 0
        for k in range(down.count):
            variable, rate = down.variable[k], direction * down.rate[k]
            limit = _bound_toward(lp, variable, rate)
            room = max((limit - lp.value[variable]) / rate, 0.0)
            if _blocks_sooner(room, fabs(rate), step, steepest):
                step, leaving, steepest, bound, pivot = room, variable, fabs(rate), limit, down.rate[k]
        if step == INFINITY:
            return False
        if leaving < 0:
            _move(lp, entering, down, _bound_toward(lp, entering, direction))
        else:
            pull(&lp.basis, leaving, 1)
            _pivot(lp, leaving, entering, gather_row(&lp.basis), down, pivot, bound)
    return False


cdef inline bint dual(Simplex* lp, double cutoff) noexcept nogil:
    """Restores feasibility. The objective only rises, so this gives up as soon as it would pass `cutoff`."""
    cdef Py_ssize_t k, entering, leaving, variable
    cdef double bound, shortfall, least, rate, ratio, steepest, pivot = 0
    cdef Line along
    if lp.is_sound:
        _move_basics(lp, gather_column(&lp.basis), 1)
    while lp.objective <= cutoff and _can_pivot(lp):
        leaving = _worst(lp, True)
        if leaving < 0:
            return True
        bound = _bound_toward(lp, leaving, lp.value[leaving] - lp.lower[leaving])
        shortfall = bound - lp.value[leaving]
        pull(&lp.basis, leaving, 1)
        along = gather_row(&lp.basis)
        least, entering, steepest = INFINITY, -1, 0
        for k in range(along.count):
            variable, rate = along.variable[k], along.rate[k]
            ratio = fabs(lp.reduced[variable] / rate)
            if _blocks_sooner(ratio, fabs(rate), least, steepest) & (
                lp.value[variable] != _bound_toward(lp, variable, rate * shortfall)
            ):
                least, entering, steepest, pivot = ratio, variable, fabs(rate), rate
        if entering < 0 or lp.objective + least * fabs(shortfall) > cutoff:
            return False
        push(&lp.basis, entering, 1)
        _pivot(lp, leaving, entering, along, gather_column(&lp.basis), pivot, bound)
    return False


cdef inline bint _blocks_sooner(double ratio, double size, double least, double steepest) noexcept nogil:
    """The ratio test. A tie goes to the larger pivot, and a tiny one would be unstable."""
    return (size > 1e-7) & ((ratio < least - 1e-12) | ((ratio <= least + 1e-12) & (size > steepest)))


cdef inline double _bound_toward(const Simplex* lp, Py_ssize_t variable, double direction) noexcept nogil:
    return lp.lower[variable + lp.stride * (direction > 0)]  # `upper` follows `lower`


cdef inline double _violation(const Simplex* lp, Py_ssize_t variable) noexcept nogil:
    return max(lp.lower[variable] - lp.value[variable], lp.value[variable] - lp.upper[variable]) - 1e-10


cdef inline double _gain(const Simplex* lp, Py_ssize_t variable) noexcept nogil:
    cdef bint has_room = lp.value[variable] != _bound_toward(lp, variable, -lp.reduced[variable])
    return has_room * fabs(lp.reduced[variable]) - 1e-7


cdef inline void _suspect(Simplex* lp, Py_ssize_t variable, bint condition) noexcept nogil:
    lp.suspect[lp.suspects] = variable
    lp.suspects += condition & (not lp.suspected[variable])
    lp.suspected[variable] |= condition


cdef inline Py_ssize_t _worst(Simplex* lp, bint basic) noexcept nogil:
    """The basic variable furthest out of bounds, or else the best one to enter; -1 for none."""
    cdef Py_ssize_t k, variable, kept = 0, worst = -1
    cdef double amount, weight, most = 0
    for k in range(lp.suspects):
        variable = lp.suspect[kept] = lp.suspect[k]
        amount = _violation(lp, variable) if basic else _gain(lp, variable)
        lp.suspected[variable] = amount > 0
        kept += amount > 0
        weight = lp.weight[variable] if basic else 1
        if amount * fabs(amount) > most * weight:
            most, worst = amount * amount / weight, variable
    lp.basis.work += 3 * lp.suspects
    lp.suspects = kept
    return worst


cdef inline void _move(Simplex* lp, Py_ssize_t nonbasic, Line down, double value) noexcept nogil:
    cdef double step = value - lp.value[nonbasic]
    lp.objective += step * lp.reduced[nonbasic]
    lp.value[nonbasic], lp.changed[nonbasic // BLOCK] = value, True
    _move_basics(lp, down, step)


cdef inline void _move_basics(Simplex* lp, Line down, double step) noexcept nogil:
    cdef Py_ssize_t k, variable
    for k in range(down.count):
        variable = down.variable[k]
        lp.value[variable] += step * down.rate[k]
        lp.changed[<size_t>variable // BLOCK] = True
        _suspect(lp, variable, _violation(lp, variable) > 0)


cdef inline void _pivot(Simplex* lp, Py_ssize_t leaving, Py_ssize_t entering, Line along, Line down,
                        double pivot, double bound) noexcept nogil:
    """Sends `leaving` to `bound` and out of the basis, given its row and the column of `entering`."""
    cdef Py_ssize_t k, variable
    cdef double price = lp.reduced[entering] / pivot
    if lp.value[leaving] != bound:
        _move(lp, entering, down, lp.value[entering] + (bound - lp.value[leaving]) / pivot)
    for k in range(along.count if price else 0):
        variable = along.variable[k]
        lp.reduced[variable] -= price * along.rate[k]
        lp.changed[<size_t>variable // BLOCK] = True
        _suspect(lp, variable, _gain(lp, variable) > 0)
    lp.value[leaving], lp.reduced[leaving], lp.reduced[entering] = bound, price, 0
    lp.changed[leaving // BLOCK] = lp.changed[entering // BLOCK] = True
    _suspect(lp, entering, True)
    _update_weights(lp, entering, down, pivot)
    update(&lp.basis, leaving, entering, pivot)


cdef inline void _update_weights(Simplex* lp, Py_ssize_t entering, Line down, double pivot) noexcept nogil:
    """Forrest and Goldfarb's recurrence."""
    cdef double ratio, weight, norm = row_norm(&lp.basis)
    cdef Line overlaps = gather_overlaps(&lp.basis)
    cdef Py_ssize_t k, variable
    for k in range(overlaps.count):
        lp.scratch[overlaps.variable[k]] = overlaps.rate[k]
    for k in range(down.count):
        variable, ratio = down.variable[k], down.rate[k] / pivot
        weight = lp.weight[variable] + ratio * (ratio * norm - 2 * lp.scratch[variable])
        lp.weight[variable], lp.changed[<size_t>variable // BLOCK] = max(weight, 1e-4), True
    for k in range(overlaps.count):
        lp.scratch[overlaps.variable[k]] = 0
    lp.weight[entering] = norm / (pivot * pivot)
