# Families in the Lagrangian relaxation: each member's order pays a share of its family's setup.
#
# A period's shares add up to at most 1, so no plan is charged more than it pays, whatever they are. They
# move toward the members that order most often, by a projected step on what each is charged.

from libc.math cimport INFINITY

from lotwise._core.bound.sums cimport Sums
from lotwise._core.plant.families cimport Families, add_setup_time, first_due, priced_setup, stop_due
from lotwise._core.plant.network cimport Network, release_period


cdef struct Shares:
    # The arrays are (items, periods), by due period.
    Families families
    const double* best
    double* trial
    double* latest  # 1 for an order
    const double* average
    const double* weight  # (items,); 0 for an item that takes no share
    double* charge  # (families, periods): the whole setup at the trial prices


cdef inline void step_shares(Shares* shares, const Network* net, Py_ssize_t f, double step,
                             const double* prices) noexcept nogil:
    """Michelot's projection: the level rises until the charges that stay above it add up to the whole."""
    cdef Py_ssize_t period, k, i, cell, count, before
    cdef double whole, level, total, weights, wanted
    cdef const Families* families = &shares.families
    for period in range(net.periods):
        whole = shares.charge[f * net.periods + period] = priced_setup(families, net, f, period, prices)
        level, before = -INFINITY, -1
        while True:
            total, weights, count = 0, 0, 0
            for k in range(families.members.first[f], families.members.first[f + 1]):
                i = families.members.other[k]
                for cell in range(i * net.periods + first_due(net, i, period),
                                  i * net.periods + stop_due(net, i, period) if shares.weight[i] else 0):
                    wanted = whole * shares.best[cell] / shares.weight[i] + step * shares.average[cell]
                    shares.trial[cell] = wanted
                    if wanted >= level:
                        total, weights = total + wanted * shares.weight[i], weights + shares.weight[i]
                        count += 1
            if count == before or count == 0:
                break
            level, before = max(level, (total - max(whole, 1e-6 * weights)) / weights), count
        _normalise(shares, net, f, period, level)


cdef inline void _normalise(Shares* shares, const Network* net, Py_ssize_t f, Py_ssize_t period,
                            double level) noexcept nogil:
    cdef Py_ssize_t turn, k, i, cell
    cdef double total = 0
    for turn in range(2):
        for k in range(shares.families.members.first[f], shares.families.members.first[f + 1]):
            i = shares.families.members.other[k]
            for cell in range(i * net.periods + first_due(net, i, period),
                              i * net.periods + stop_due(net, i, period) if shares.weight[i] else 0):
                if turn == 0:
                    shares.trial[cell] = max(shares.trial[cell] - level, 0.0) * shares.weight[i]
                    total += shares.trial[cell]
                elif total > 0:
                    shares.trial[cell] /= total


cdef inline void charge_share(const Shares* shares, const Network* net, Py_ssize_t i,
                              double* setup) noexcept nogil:
    cdef Py_ssize_t t, f = shares.families.of_item[i]
    cdef double whole
    for t in range(net.periods if f >= 0 else 0):
        whole = shares.charge[f * net.periods + release_period(net, i, t)]
        setup[t] += shares.trial[i * net.periods + t] * whole


cdef inline Sums measure_shares(Shares* shares, const Network* net, Py_ssize_t f, const double* flow,
                                bint first, double* load) noexcept nogil:
    """Adds the shares of setup time that the orders in `flow` take to `load`."""
    cdef Sums sums = Sums(0, 0, 0, 0), own
    cdef Py_ssize_t period, k, i, cell
    cdef double paid, weights, latest, average, ordered, usual, weight
    for period in range(net.periods):
        own, paid, weights, latest, average = Sums(0, 0, 0, 0), 0, 0, 0, 0
        for k in range(shares.families.members.first[f], shares.families.members.first[f + 1]):
            i = shares.families.members.other[k]
            for cell in range(i * net.periods + first_due(net, i, period),
                              i * net.periods + stop_due(net, i, period)):
                ordered = shares.latest[cell] = flow[cell] > 0
                usual = ordered if first else shares.average[cell]
                weight = shares.weight[i] * (shares.trial[cell] > 0)
                paid += shares.trial[cell] * ordered
                weights += weight
                latest, average = latest + weight * ordered, average + weight * usual
                own.latest_latest += weight * ordered
                own.latest_average += weight * ordered * usual
                own.average_average += weight * usual * usual
        sums.value += paid * shares.families.cost[f]
        add_setup_time(&shares.families, net, f, period, paid, load)
        if weights and shares.charge[f * net.periods + period]:  # only differences among members count
            sums.latest_latest += own.latest_latest - latest * latest / weights
            sums.latest_average += own.latest_average - latest * average / weights
            sums.average_average += own.average_average - average * average / weights
    return sums
