# A plant as C arrays: the view of planning/model/network.py that every planning kernel takes.

from libc.stdint cimport int64_t
from libc.string cimport memcpy

from lotwise._core.single.item cimport Series, at
from lotwise._core.single.lot_terms cimport LotTerms, order_count


cdef extern from "common/scaled_rows.h" nogil:
    void add_scaled(double* to, double factor, const double* row, Py_ssize_t count)


cdef struct Table:
    # A value by item and period; step 0 repeats an item's one value.
    const double* first
    Py_ssize_t width
    Py_ssize_t step


cdef struct Links:
    const int64_t* first
    const int64_t* other
    const double* quantity


cdef struct Network:
    Py_ssize_t items
    Py_ssize_t periods
    Py_ssize_t resources
    const double* demand
    const double* receipts
    Table setup
    Table unit
    Table holding
    Table startup
    Table backlog
    Table min_stock
    Table max_stock
    Table ceiling
    const double* initial_stock
    const double* min_lot
    const double* lot_multiple
    LotTerms lot_terms
    Table expiring
    const int64_t* lead_time
    const int64_t* rule
    const int64_t* cover
    const unsigned char* phantom
    const int64_t* level
    const int64_t* order
    Links components
    Links parents
    Links routes
    const double* setup_time
    const double* capacity
    const double* overtime_cost


cdef int open_network(Network* net, network) except -1
cdef Table table(array) except *
cdef double* floats(array) except? NULL
cdef int64_t* ints(array) except? NULL
cdef unsigned char* flags(array) except? NULL
cdef void explode(const Network* net, Py_ssize_t i, const double* flow, double* gross) noexcept nogil
cdef void add_load(const Network* net, Py_ssize_t i, double sign, const double* production,
                   double* load) noexcept nogil


cdef inline Series row(Table values, Py_ssize_t i) noexcept nogil:
    return Series(values.first + i * values.width, values.step)


cdef inline void copy_row(Table values, Py_ssize_t i, Py_ssize_t periods, double* to) noexcept nogil:
    """Writes out the item's value for each period."""
    cdef const double* first = row(values, i).first
    cdef double value = first[0]
    cdef Py_ssize_t t
    if values.step:
        memcpy(to, first, periods * sizeof(double))
    else:
        for t in range(periods):
            to[t] = value


cdef inline bint has_lines(Links links, Py_ssize_t i) noexcept nogil:
    return links.first[i] < links.first[i + 1]


cdef inline double orders_for(const Network* net, Py_ssize_t i, double quantity) noexcept nogil:
    """How many of item i's orders a period's quantity takes. Each pays a setup's cost and time."""
    return order_count(quantity, at(net.lot_terms.max_lot, i))


cdef inline Py_ssize_t release_period(const Network* net, Py_ssize_t i, Py_ssize_t due) noexcept nogil:
    return max(due - net.lead_time[i], 0)


cdef inline Py_ssize_t slot_of(const Network* net, Py_ssize_t i, Py_ssize_t line,
                               Py_ssize_t due) noexcept nogil:
    """Where in a (resources, periods) array an order loads the resource of one of its routing lines."""
    return net.routes.other[line] * net.periods + release_period(net, i, due)


cdef inline Py_ssize_t last_due(const Network* net, Py_ssize_t i, Py_ssize_t release) noexcept nogil:
    """The last due period whose orders are released by the end of `release`."""
    return min(release + net.lead_time[i], net.periods - 1)


cdef inline void add_at_release(const Network* net, Py_ssize_t i, double factor, const double* by_due,
                                double* by_release) noexcept nogil:
    cdef Py_ssize_t t, lead = min(net.lead_time[i], net.periods)
    for t in range(lead):
        by_release[0] += factor * by_due[t]
    add_scaled(by_release, factor, by_due + lead, net.periods - lead)


cdef inline void add_at_due(const Network* net, Py_ssize_t i, double factor, const double* by_release,
                            double* by_due) noexcept nogil:
    """Charges each of the item's orders the price of its release period."""
    cdef Py_ssize_t t, lead = min(net.lead_time[i], net.periods)
    for t in range(lead):
        by_due[t] += factor * by_release[0]
    add_scaled(by_due + lead, factor, by_release, net.periods - lead)
