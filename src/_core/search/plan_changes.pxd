# A change to a plan, made item by item from the top down, priced exactly, and then kept or undone.

from libc.stdint cimport int64_t, uint64_t

from lotwise._core.common.buffer cimport Buffer
from lotwise._core.plant.component_prices cimport ComponentPrices
from lotwise._core.plant.item_sizing cimport ItemSpace
from lotwise._core.plant.network cimport Network, Table
from lotwise._core.single.item cimport Item


cdef struct Mark:
    # What a trial knows of an item.
    Py_ssize_t rank  # its place in an order that puts parents first
    Py_ssize_t anchor  # the period in which a move changes its orders
    Py_ssize_t start  # the periods that the change reaches
    Py_ssize_t stop
    Py_ssize_t saved  # its place in the journal, from 1; 0 if it is not there
    double noise  # a gross requirement below this is residue
    bint queued
    bint priced  # its prices are up to date; then so are those of all its components
    bint divisible  # its plan can be cut at any order
    bint leaves_stock  # it is a component that can hold stock which nothing has asked for


cdef struct Plan:
    # Clusters of the plant share no row, so threads that take different clusters share one Plan.
    Network net
    double* flow
    double* gross
    unsigned char* orders  # where flow is positive, except while a trial pretends otherwise
    ComponentPrices prices
    Mark* marks
    Table safe_ceiling
    const double* slowness  # planning/model/kernel_times.py


cdef struct Trial:
    # One thread's memory. The lists have room for every item of a cluster.
    Plan* plan
    ItemSpace* space
    int64_t* heap
    int64_t* stack
    int64_t* touched
    Py_ssize_t queued
    Py_ssize_t saved
    Buffer journal  # for each touched item, its rows of flow and gross
    Py_ssize_t margin  # lots re-planned on each side of a change
    bint daring  # whether to go above the safe ceilings, and leave it to the components to object
    Py_ssize_t pinned  # an item whose cumulative production in one period is given, or -1
    Py_ssize_t pin_period
    double pin_level
    double holding_back  # the chance that a response makes do with what a component that leaves stock has
    double change  # in cost
    double work
    uint64_t random


cdef bint touch(Trial* trial, Py_ssize_t i) noexcept nogil
cdef void finish(Trial* trial, bint keep) noexcept nogil
cdef void note_orders(Trial* trial, Py_ssize_t i) noexcept nogil
cdef void unprice(Trial* trial, Py_ssize_t i) noexcept nogil
cdef void price_components(Trial* trial, Py_ssize_t top) noexcept nogil
cdef void enqueue(Trial* trial, Py_ssize_t i, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
cdef Py_ssize_t dequeue(Trial* trial) noexcept nogil
cdef bint settle(Trial* trial) noexcept nogil
cdef bint best_response(Trial* trial, Py_ssize_t i, Item item, Py_ssize_t start,
                        Py_ssize_t stop) noexcept nogil
cdef bint pass_down(Trial* trial, Py_ssize_t i, Py_ssize_t start, Py_ssize_t stop) noexcept nogil


cdef inline double* saved_flow(const Trial* trial, Py_ssize_t i) noexcept nogil:
    return <double*>trial.journal.data + 2 * (trial.plan.marks[i].saved - 1) * trial.plan.net.periods
