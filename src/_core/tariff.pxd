# The load on each resource's periods, or slots, and what a search is charged for it.
#
# Time has one rate within capacity and a higher one above. Both start near its Lagrangian price, which steers
# the load to capacity by the cheapest moves. The upper rate then rises wherever an overload persists, and
# the lower one is brought down to zero, which leaves the true cost.

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from memory cimport zeros
from network cimport Network, add_load


cdef struct Tariff:
    const Network* net
    Py_ssize_t slots
    const double* price
    double trust  # the share of its price that time within capacity is charged
    double* surcharge  # on the price, above capacity
    double least_surcharge
    double* load
    int64_t* overloaded  # the slots that were, at the last review
    Py_ssize_t overloads

    # The load under a trial, on the resources that it has reached.
    double* trial_load
    unsigned char* is_reached
    int64_t* reached
    Py_ssize_t reached_count


cdef inline int open_tariff(Tariff* tariff, list held, const Network* net, const double* price,
                            double least_surcharge) except -1:
    cdef Py_ssize_t slot, slots = net.resources * net.periods
    tariff.net, tariff.slots, tariff.price, tariff.least_surcharge = net, slots, price, least_surcharge
    tariff.surcharge = <double*>zeros(held, slots, sizeof(double))
    tariff.load = <double*>zeros(held, slots, sizeof(double))
    tariff.trial_load = <double*>zeros(held, slots, sizeof(double))
    tariff.overloaded = <int64_t*>zeros(held, slots, sizeof(int64_t))
    tariff.is_reached = <unsigned char*>zeros(held, net.resources, 1)
    tariff.reached = <int64_t*>zeros(held, net.resources, sizeof(int64_t))
    for slot in range(slots):
        tariff.surcharge[slot] = least_surcharge
    return 0


cdef inline double excess(const Tariff* tariff, Py_ssize_t slot) noexcept nogil:
    return tariff.load[slot] - tariff.net.capacity[slot]


cdef inline bint _is_overloaded(const Tariff* tariff, Py_ssize_t slot) noexcept nogil:
    return excess(tariff, slot) > 1e-10 * tariff.load[slot]


cdef inline double _rate_above(const Tariff* tariff, Py_ssize_t slot) noexcept nogil:
    return min(tariff.price[slot] + tariff.surcharge[slot], tariff.net.overtime_cost[slot])


cdef inline double going_rate(const Tariff* tariff, Py_ssize_t slot) noexcept nogil:
    return _rate_above(tariff, slot) if _is_overloaded(tariff, slot) else tariff.price[slot]


cdef inline double charge(const Tariff* tariff, Py_ssize_t slot, double before, double after) noexcept nogil:
    """What taking a slot's load from `before` to `after` costs."""
    cdef double capacity = tariff.net.capacity[slot] * (1 + 1e-12)
    cdef double over = max(after - capacity, 0.0) - max(before - capacity, 0.0)
    return tariff.trust * tariff.price[slot] * (after - before - over) + _rate_above(tariff, slot) * over


cdef inline double review(Tariff* tariff, double relief, double* cost) noexcept nogil:
    """Adjusts the surcharges, adds the overtime to `cost`, and returns the time over hard capacities."""
    cdef double overload = 0, least = tariff.least_surcharge
    cdef Py_ssize_t slot
    tariff.overloads = 0
    for slot in range(tariff.slots):
        if not _is_overloaded(tariff, slot):
            tariff.surcharge[slot] = max(tariff.surcharge[slot] * (1 - relief), least)
            continue
        tariff.surcharge[slot] = min(tariff.surcharge[slot] * 1.15, 1e8 * least)
        tariff.overloaded[tariff.overloads] = slot
        tariff.overloads += 1
        if tariff.net.overtime_cost[slot] == INFINITY:
            overload += excess(tariff, slot)
        else:
            cost[0] += excess(tariff, slot) * tariff.net.overtime_cost[slot]
    return overload


cdef inline void try_orders(Tariff* tariff, Py_ssize_t i, const double* before,
                            const double* after) noexcept nogil:
    """Changes item i's orders in the trial's load."""
    cdef const Network* net = tariff.net
    cdef Py_ssize_t line, resource
    for line in range(net.routes.first[i], net.routes.first[i + 1]):
        resource = net.routes.other[line]
        if not tariff.is_reached[resource]:
            tariff.is_reached[resource], tariff.reached[tariff.reached_count] = True, resource
            tariff.reached_count += 1
            _copy_row(tariff.trial_load, tariff.load, resource, net.periods)
    add_load(net, i, -1, before, tariff.trial_load)
    add_load(net, i, 1, after, tariff.trial_load)


cdef inline double trial_charge(const Tariff* tariff) noexcept nogil:
    cdef Py_ssize_t k, slot, periods = tariff.net.periods
    cdef double total = 0
    for k in range(tariff.reached_count):
        for slot in range(tariff.reached[k] * periods, (tariff.reached[k] + 1) * periods):
            if tariff.trial_load[slot] != tariff.load[slot]:
                total += charge(tariff, slot, tariff.load[slot], tariff.trial_load[slot])
    return total


cdef inline void finish_load(Tariff* tariff, bint keep) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(tariff.reached_count):
        tariff.is_reached[tariff.reached[k]] = False
        if keep:
            _copy_row(tariff.load, tariff.trial_load, tariff.reached[k], tariff.net.periods)
    tariff.reached_count = 0


cdef inline void _copy_row(double* to, const double* source, Py_ssize_t row, Py_ssize_t width) noexcept nogil:
    memcpy(to + row * width, source + row * width, width * sizeof(double))
