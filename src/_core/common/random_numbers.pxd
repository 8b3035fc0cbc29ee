# Random numbers from one word of state: SplitMix64.

from libc.stdint cimport int64_t, uint64_t


cdef inline uint64_t scrambled(uint64_t bits) noexcept nogil:
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL
    return bits ^ (bits >> 31)


cdef inline double uniform(uint64_t* state) noexcept nogil:
    """Uniform on [0, 1)."""
    state[0] += 0x9E3779B97F4A7C15ULL
    return <int64_t>(scrambled(state[0]) >> 11) / 9007199254740992.0


cdef inline Py_ssize_t below(uint64_t* state, Py_ssize_t count) noexcept nogil:
    return <Py_ssize_t>(uniform(state) * count)
