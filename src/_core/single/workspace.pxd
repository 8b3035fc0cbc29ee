# The scratch memory of the per-item kernels: one workspace a thread, reused from item to item.

from libc.stdlib cimport free, malloc
from libc.string cimport memset

from lotwise._core.common.buffer cimport Buffer, prefer_huge_pages
from lotwise._core.common.stop_flag cimport StopFlag
from lotwise._core.single.curve cimport Curve


cdef enum Kernel:  # bits, so that a batch can gather them
    RAN_BASIC = 1
    RAN_WINDOW = 2
    RAN_ENVELOPE = 4
    RAN_PIECEWISE = 8
    RAN_QUEUE = 16
    RAN_FULL_LOTS = 32
    RAN_QUADRATIC = 64
    RAN_CUBIC = 128


cdef struct Workspace:
    StopFlag* stop  # NULL at first. Once another thread sets the flag, kernels give up with TOO_LARGE
    Kernel kernel  # what made the last plan of `solve_item`

    # By period, as netting.pyx fills them. Levels are cumulative production.
    double* need  # the level at which stock is zero
    double* lowest
    double* highest
    double* slack  # differences in level up to this are float residue
    double* fresh_stock  # the maximum stock of an item with a shelf life
    double* lost_sales  # those of the last plan, if its item may have any

    Buffer scratch  # laid out by whichever kernel is running

    # piecewise.pyx and curve_steps.pyx
    Curve cheapest
    Curve set_up
    Curve ordered
    Curve spare

    # split_orders.pyx and offers.pxd
    Curve unordered
    Curve several
    Curve shifted
    Curve on_grid

    # orders.pxd
    Buffer orders
    Py_ssize_t order_count


cdef inline int workspace_init(Workspace* work, Py_ssize_t periods) noexcept nogil:
    """For items of up to `periods` periods. Returns -1 without memory; `workspace_free` is safe even so."""
    memset(work, 0, sizeof(Workspace))
    cdef size_t size = (6 * periods + 1) * sizeof(double)
    work.need = <double*>malloc(size)
    if work.need == NULL:
        return -1
    prefer_huge_pages(work.need, size)
    work.lowest = work.need + periods
    work.highest = work.lowest + periods
    work.slack = work.highest + periods
    work.fresh_stock = work.slack + periods
    work.lost_sales = work.fresh_stock + periods
    return 0


cdef inline void workspace_free(Workspace* work) noexcept nogil:
    free(work.need)
    free(work.scratch.data)
    free(work.cheapest.memory.data)
    free(work.set_up.memory.data)
    free(work.ordered.memory.data)
    free(work.spare.memory.data)
    free(work.unordered.memory.data)
    free(work.several.memory.data)
    free(work.shifted.memory.data)
    free(work.on_grid.memory.data)
    free(work.orders.data)
    memset(work, 0, sizeof(Workspace))


cdef inline bint is_stopped(const Workspace* work) noexcept nogil:
    return work.stop != NULL and work.stop[0]
