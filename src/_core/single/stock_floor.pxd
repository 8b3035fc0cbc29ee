# Opening and minimum stock force a floor under every plan's stock. Above it, the problem is basic.

from libc.math cimport fabs
from libc.string cimport memcpy

from lotwise._core.single.item cimport Series, at
from lotwise._core.single.window cimport LARGEST


cdef inline bint net_demand(
    Py_ssize_t periods, const double* demand, double level, Series min_stock, double* net, double* floor
) noexcept nogil:
    """What must be made for each period, and the least stock at its close. False if a demand is bad."""
    # Stock was last at `level`, and `used` + `lost` has been taken since; `lost` is what `used` rounded off.
    cdef double used = 0, lost = 0, before, least, spare, short, residue
    cdef Py_ssize_t t, rest
    for t in range(periods):
        if not 0 <= demand[t] <= LARGEST:
            return False
        before, least = used, at(min_stock, t)
        used += demand[t]
        lost += min(before, demand[t]) - (used - max(before, demand[t]))
        spare = level - least
        short = used - spare + lost
        residue = 1e-13 * level if spare != 0 else 0  # a smaller shortage is the rounding of decimals
        if short <= residue:
            net[t], floor[t] = 0, least if fabs(short) <= residue else least - short
            continue
        net[t], floor[t] = short, least
        level, used, lost = least, 0, 0
        if min_stock.step == 0:
            memcpy(net + t + 1, demand + t + 1, (periods - t - 1) * sizeof(double))
            for rest in range(t + 1, periods):
                floor[rest] = least
            break
    return True
