# The sourcing program as C arrays; sourcing.h has the meanings.

from libc.stdint cimport int64_t


cdef extern from "bound/sourcing.h" nogil:
    enum:
        NEED, WEIGHT, RATIO, REACH, AHEAD_COST, SETUP_COST, SPARE, ROOM, MOST_EXTRA, SUPPLIED
        SETUP_STEP, STOCK_STEP, LOT_STEP, AHEAD_CHARGE, SETUP_CHARGE, GIVEN_ROWS
        NEXT_SETUP, NEXT_AHEAD, PASSED_ROWS, LINE_ROWS
        SETUP, STOCK_PRICE, FRESH_PRICE, ROOM_PRICE, LOT_PRICE, STATE_ROWS
        CLAIMS, OWN_GROUPS

    ctypedef struct Source:
        int64_t first_row, depth, lead, first_line, first_use
        bint has_spare, has_room, has_extra, is_charged
        float least_lot, claim_step, share_step, extra_step

    ctypedef struct Line:
        int64_t parent, component, stocked
        float quantity, claim_step, waiting_step

    ctypedef struct Sources:
        Py_ssize_t count, periods, width
        Source* items
        Line* lines
        const int64_t* uses
        float* given
        float* state
        float* passed
        float* passed_down
        float relaxation

    ctypedef void (*Phase)(const Sources* program, Py_ssize_t item, float* scratch) noexcept nogil
    const Phase* sourcing_phases(int lanes)
    size_t sourcing_scratch_rows(size_t depth)


cdef inline float* given_row(const Sources* program, Py_ssize_t i, Py_ssize_t row) noexcept nogil:
    return program.given + (i * GIVEN_ROWS + row) * program.width


cdef inline float* passed_row(const Sources* program, Py_ssize_t i, Py_ssize_t row) noexcept nogil:
    return program.passed + (i * PASSED_ROWS + row) * program.width


cdef inline float* state_row(const Sources* program, Py_ssize_t i, Py_ssize_t row) noexcept nogil:
    return program.state + (program.items[i].first_row + row) * program.width


cdef inline float* group_row(const Sources* program, Py_ssize_t i, Py_ssize_t group,
                             Py_ssize_t w) noexcept nogil:
    return state_row(program, i, STATE_ROWS + group * program.items[i].depth + w)


cdef inline Py_ssize_t claims_of(const Sources* program, Py_ssize_t line) noexcept nogil:
    """The group that holds a line's claims, among its parent's."""
    return OWN_GROUPS + 2 * (line - program.items[program.lines[line].parent].first_line) + 1
