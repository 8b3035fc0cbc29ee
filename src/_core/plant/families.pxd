# A plant's families as C arrays: the view of FamilyLinks in planning/model/network.py.
#
# A family's periods are those of release.

from libc.stdint cimport int64_t

from lotwise._core.plant.network cimport Links, Network, floats, ints, last_due


cdef struct Families:
    Py_ssize_t count
    const int64_t* of_item  # -1 for none
    const double* cost
    Links members  # parents first
    Links routes  # the quantity is the setup time


cdef inline Families open_families(network) except *:
    links = network.family_links
    members, routes = links.members, links.routes
    return Families(
        len(links.cost), ints(links.of_item), floats(links.cost),
        Links(ints(members.first), ints(members.other), NULL),
        Links(ints(routes.first), ints(routes.other), floats(routes.quantity)),
    )


cdef inline Py_ssize_t first_due(const Network* net, Py_ssize_t i, Py_ssize_t release) noexcept nogil:
    return release + net.lead_time[i] if release else 0


cdef inline Py_ssize_t stop_due(const Network* net, Py_ssize_t i, Py_ssize_t release) noexcept nogil:
    """The orders released in a period are due from `first_due` until before this. There may be none."""
    return last_due(net, i, release) + 1


cdef inline double priced_setup(const Families* families, const Network* net, Py_ssize_t f, Py_ssize_t period,
                                const double* prices) noexcept nogil:
    """What a family's setup costs if time has those (resources, periods) prices."""
    cdef double cost = families.cost[f]
    cdef Py_ssize_t line
    for line in range(families.routes.first[f], families.routes.first[f + 1]):
        cost += families.routes.quantity[line] * prices[families.routes.other[line] * net.periods + period]
    return cost


cdef inline void add_setup_time(const Families* families, const Network* net, Py_ssize_t f, Py_ssize_t period,
                                double setups, double* load) noexcept nogil:
    cdef Py_ssize_t line
    for line in range(families.routes.first[f], families.routes.first[f + 1]):
        load[families.routes.other[line] * net.periods + period] += setups * families.routes.quantity[line]
