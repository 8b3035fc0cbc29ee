"""The primal-dual iteration on a multi-commodity program.

Each phase writes an item's own rows and reads what the phase before left, so threads change nothing.
"""

from lotwise._core.bound.commodity_arrays cimport (
    FEES_PHASE, PHASES, SETUP, SETUP_COST, SETUPS_PHASE, SHARES_PHASE, Phase, Sources, given_row,
    commodity_phases, commodity_scratch_rows, state_row,
)
from lotwise._core.bound.commodity_layout cimport Layout
from lotwise._core.bound.commodity_shared cimport Shared, charge_items, open_shared, step_shared_prices
from lotwise._core.common.thread_pool cimport share_out

import numpy as np


cdef float RELAXATION = 1.8
cdef Py_ssize_t PLAIN_EVERY = 128  # steps; else a value on its way to 0 turns subnormal, which is slow
cdef Py_ssize_t RUN = 1 << 16  # the fewest numbers that a thread takes at a time


cdef struct Sweep:
    Sources* program
    Phase phase
    float* scratch
    Py_ssize_t scratch_size  # for each thread


cdef class Iteration:
    cdef Sweep sweep
    cdef Shared shared
    cdef const Phase* phases
    cdef Py_ssize_t chunk, taken
    cdef int threads
    cdef object arrays

    def __init__(self, Layout layout, shared, int lanes, int threads):
        cdef Py_ssize_t rows = commodity_scratch_rows(layout.deepest)
        self.sweep = Sweep(&layout.program, NULL, layout.rows(threads * rows), rows * layout.program.width)
        self.shared, self.phases, self.threads = open_shared(shared), commodity_phases(lanes), threads
        self.chunk = layout.program.count * RUN // layout.state.size + 1
        self.arrays = layout, shared

    def run(self, Py_ssize_t steps, bint last, float heat):
        """The `last` step of a series is not over-relaxed, and so leaves every value within its limits."""
        cdef Sources* program = self.sweep.program
        cdef Py_ssize_t step, phase, chunk
        cdef bint plain
        program.primal, program.dual = 1 / heat, heat
        with nogil:
            for step in range(steps):
                self.taken += 1
                plain = (last and step == steps - 1) or self.taken % PLAIN_EVERY == 0
                program.relaxation = 1 if plain else RELAXATION
                charge_items(program, &self.shared)
                for phase in range(FEES_PHASE if program.cycles.cycles else SETUPS_PHASE, PHASES):
                    self.sweep.phase = self.phases[phase]
                    chunk = self.chunk * (1 if phase == SHARES_PHASE else 8)  # most of the work
                    share_out(_sweep, &self.sweep, program.count, chunk, self.threads)
                step_shared_prices(program, &self.shared)

    def setups(self):
        """(items, periods), from 0 to 1."""
        cdef const Sources* program = self.sweep.program
        cdef float[:, ::1] setups = np.empty((program.count, program.periods), np.float32)
        cdef Py_ssize_t i, t
        for i in range(program.count):
            for t in range(program.periods):
                setups[i, t] = state_row(program, i, SETUP)[t + 1]
        return setups.base

    def set_setup_costs(self, const double[:, ::1] setup_cost):
        cdef const Sources* program = self.sweep.program
        cdef Py_ssize_t i, s
        with nogil:
            for i in range(program.count):
                for s in range(1, program.periods + 1):
                    given_row(program, i, SETUP_COST)[s] = <float>min(setup_cost[i, s], 1e30)


cdef int _sweep(void* context, Py_ssize_t first, Py_ssize_t end, int seat) noexcept nogil:
    cdef const Sweep* sweep = <Sweep*>context
    cdef Py_ssize_t i
    for i in range(first, end):
        sweep.phase(sweep.program, i, sweep.scratch + seat * sweep.scratch_size)
    return 0
