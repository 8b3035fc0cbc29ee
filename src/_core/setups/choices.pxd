# A random choice among a few options, whose odds follow what each has lately gained for its work.

from libc.stdint cimport uint64_t

from lotwise._core.common.random_numbers cimport uniform


cdef enum:
    OPTIONS = 3


cdef struct Choice:
    double usual[OPTIONS]  # the odds without evidence
    double odds[OPTIONS]  # they add up to 1
    double gain[OPTIONS]
    double work[OPTIONS]
    double successes
    int taken  # in the move in hand, or -1


cdef inline void open_choice(Choice* choice, double first, double second, double third) noexcept nogil:
    choice.usual[0] = choice.odds[0] = first
    choice.usual[1] = choice.odds[1] = second
    choice.usual[2] = choice.odds[2] = third
    choice.taken = -1


cdef inline int choose(Choice* choice, uint64_t* random) noexcept nogil:
    cdef double draw = uniform(random)
    choice.taken = (draw > choice.odds[0]) + (draw > 1 - choice.odds[2])
    return choice.taken


cdef inline void credit(Choice* choice, double gain, double work) noexcept nogil:
    """Books the move in hand to the option taken, if any. Every few successes the odds are revised."""
    if choice.taken < 0:
        return
    choice.gain[choice.taken] += gain
    choice.work[choice.taken] += work
    choice.taken = -1
    choice.successes += gain > 0
    if choice.successes >= 20:
        _revise(choice)


cdef inline void _revise(Choice* choice) noexcept nogil:
    """A tenth of all the evidence is added to each option's own, so that none is ever given up."""
    cdef double gain = 0, work = 0, total = 0
    cdef int k
    for k in range(OPTIONS):
        gain, work = gain + 0.1 * choice.gain[k], work + 0.1 * choice.work[k]
    for k in range(OPTIONS):
        choice.odds[k] = choice.usual[k] * ((choice.gain[k] + gain) / (choice.work[k] + work)) ** 2
        total += choice.odds[k]
    for k in range(OPTIONS):
        choice.odds[k] /= total
        choice.gain[k] *= 0.9
        choice.work[k] *= 0.9
    choice.successes = 0
