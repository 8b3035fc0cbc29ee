# Learns which moves are worth solving. Most fail, and those that take longest fail most often.
#
# A move falls in one class of each of a few traits. Its yield, the gain to expect for its work, is taken to
# be a product of one factor for each, fitted by iterative proportional scaling as the walk goes on. A move
# whose yield is well below the average is seldom solved.

from libc.math cimport fabs, frexp, sqrt
from libc.stdint cimport int64_t, uint64_t

from lotwise._core.common.memory cimport zeros
from lotwise._core.common.random_numbers cimport scrambled, uniform
from lotwise._core.setups.flips cimport Move


cdef enum:
    CLASSES = 24
    REMEMBERED = 1 << 14  # moves, by their hash; a later one takes an earlier one's place


cdef enum:
    MARGIN, SIZE, BALANCE, TIME_TAKEN, PERIOD, REFUSALS, NEWS, TRAITS


cdef struct Refusal:
    uint64_t move
    float least  # the bound on its change in cost, which stays the same until something near it changes
    float allowed  # the most that it is known to exceed
    int64_t count


cdef struct Tally:
    double factor
    double gain
    double exposure  # the work, weighted by the other traits' factors


cdef struct Screen:
    Tally tallies[TRAITS][CLASSES]
    Tally all  # exposure is weighted by every factor
    double work
    int64_t successes
    Refusal* refusals
    uint64_t* visited  # the sets of cells that were flipped for good, either way

    # The move in hand.
    int trait[TRAITS]
    double rate
    uint64_t cells
    Refusal now


cdef inline int open_screen(Screen* screen, list held) except -1:
    cdef Py_ssize_t trait, k
    screen.refusals = <Refusal*>zeros(held, REMEMBERED, sizeof(Refusal))
    screen.visited = <uint64_t*>zeros(held, REMEMBERED, sizeof(uint64_t))
    for trait in range(TRAITS):
        for k in range(CLASSES):
            screen.tallies[trait][k].factor = 1
    return 0


cdef inline bint admits(Screen* screen, Move* move, double least, double allowed,
                        double time_taken) noexcept nogil:
    """The program's optimum rises by `least` or more, and may by `allowed`. Time taken is in money."""
    cdef Py_ssize_t k, cell, balance = 0, periods = move.program.net.periods
    cdef uint64_t bits
    screen.cells, screen.now = 0, Refusal(0, least, allowed, 1)
    for k in range(move.flips):
        cell = move.flip[k]
        bits = scrambled(cell + 1)
        screen.cells += bits
        screen.now.move += bits * (1 + 2 * move.program.set_up[cell])
        balance += 2 * move.program.set_up[cell] - 1
    screen.trait[MARGIN] = _octave(256 * (allowed - least))
    screen.trait[SIZE] = _octave(move.flips * move.flips)
    screen.trait[BALANCE] = CLASSES // 2 + _octave(balance) - _octave(-balance)
    screen.trait[TIME_TAKEN] = _octave(256 * time_taken) // 2
    screen.trait[PERIOD] = move.flip[0] % periods * 8 // periods
    _recall(screen)
    screen.rate = 1
    for k in range(TRAITS):
        screen.rate *= screen.tallies[k][screen.trait[k]].factor
    move.program.lp.basis.work += 60
    cdef double odds = 3 * screen.rate * screen.work / screen.all.exposure if screen.work else 1
    return uniform(&move.random) < odds * odds + 0.01


cdef inline void _recall(Screen* screen) noexcept nogil:
    """Classes the move by its earlier refusals, and by what has changed since."""
    cdef Refusal last = screen.refusals[screen.now.move % REMEMBERED]
    screen.trait[REFUSALS] = screen.trait[NEWS] = 0
    if last.move != screen.now.move:
        return
    cdef double moved = fabs(screen.now.least - last.least) / (screen.now.allowed - screen.now.least + 1e-9)
    screen.trait[REFUSALS] = _octave(last.count)
    screen.trait[NEWS] = 2 * ((moved > 1e-3) + (moved > 0.1) + (moved > 0.5)) + 1
    screen.trait[NEWS] += screen.now.allowed > last.allowed
    screen.now.count += last.count
    if moved <= 0.1:
        screen.now.allowed = max(screen.now.allowed, last.allowed)


cdef inline int _octave(double value) noexcept nogil:
    """0 below 1, and then one more for each doubling."""
    cdef int exponent = 0
    if value >= 1:
        frexp(value, &exponent)
    return min(exponent, CLASSES - 1)


cdef inline double record(Screen* screen, bint kept, double change, double work) noexcept nogil:
    """Books the move that was admitted last, and returns its gain.

    Only a first visit gains, or the walk would learn to step to and fro. A step up counts, but for less.
    """
    cdef Refusal* refusal = screen.refusals + screen.now.move % REMEMBERED
    cdef uint64_t* visited = screen.visited + screen.cells % REMEMBERED
    cdef Tally* tally
    cdef Py_ssize_t trait
    cdef double gain = 0
    if not kept:
        refusal[0] = screen.now
    elif refusal.move == screen.now.move:
        refusal.move = 0
    if fabs(change) > 1e-7 and visited[0] != screen.cells:
        visited[0], gain = screen.cells, sqrt(fabs(change)) * (1 if change < 0 else 0.3)
    work += 500  # about what it took to draw the move
    for trait in range(TRAITS):
        tally = &screen.tallies[trait][screen.trait[trait]]
        tally.gain += gain
        tally.exposure += work * screen.rate / tally.factor
    screen.all.gain += gain
    screen.all.exposure += work * screen.rate
    screen.work += work
    screen.successes += gain > 0
    if gain > 0 and screen.successes % 4 == 0:
        _refit(screen)
    return gain


cdef inline void _refit(Screen* screen) noexcept nogil:
    """Each class is given two ordinary successes more, and the last 800 or so are remembered."""
    cdef double kept = 0.995, prior = 2 * screen.all.gain / min(screen.successes, 800)
    cdef double usual = screen.all.gain / screen.all.exposure
    cdef Py_ssize_t trait, k
    cdef Tally* tally
    for trait in range(TRAITS):
        for k in range(CLASSES):
            tally = &screen.tallies[trait][k]
            tally.factor = (tally.gain + prior) / (usual * tally.exposure + prior)
            tally.gain, tally.exposure = kept * tally.gain, kept * tally.exposure
    screen.all.gain, screen.all.exposure = kept * screen.all.gain, kept * screen.all.exposure
    screen.work *= kept
