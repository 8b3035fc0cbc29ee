# Piecewise-linear functions with jumps and gaps: the least cost of each level of cumulative production.

from libc.string cimport memcpy

from lotwise._core.common.buffer cimport Buffer, grow


cdef struct Piece:
    # On [left, right], which may be one point, the cost is base + slope * (level - origin).
    # All curves share the origin, which the caller keeps at the level of zero stock.
    double left
    double right
    double base
    double slope
    Py_ssize_t order  # the last order of the plans that cost this, or -1


cdef struct Curve:
    # Pieces from left to right. Where two touch, the lower one counts.
    Buffer memory
    Py_ssize_t count


cdef inline Piece* pieces(const Curve* curve) noexcept nogil:
    return <Piece*>curve.memory.data


cdef inline bint restart(Curve* curve, Py_ssize_t room) noexcept nogil:
    """Empties the curve and makes room for that many pieces."""
    curve.count = 0
    return grow(&curve.memory, room * sizeof(Piece))


cdef inline bint copy(Curve* curve, const Curve* original) noexcept nogil:
    if not restart(curve, original.count):
        return False
    curve.count = original.count
    if curve.count:
        memcpy(pieces(curve), pieces(original), curve.count * sizeof(Piece))
    return True


cdef inline void swap(Curve* first, Curve* second) noexcept nogil:
    first[0], second[0] = second[0], first[0]


cdef inline double cost_at(const Piece* piece, double level, double origin) noexcept nogil:
    return piece.base + piece.slope * (level - origin)


cdef inline void append(Curve* curve, Piece piece, double left, double right) noexcept nogil:
    piece.left, piece.right = left, right
    pieces(curve)[curve.count] = piece
    curve.count += 1


cdef inline void extend(Curve* curve, const Piece* piece, double left, double right,
                        double origin) noexcept nogil:
    """Appends part of a piece, joining it to the last of the same line and dropping hidden points."""
    cdef Piece* last
    while curve.count:
        last = pieces(curve) + curve.count - 1
        if last.right < left:
            break
        if last.order == piece.order and last.base == piece.base and last.slope == piece.slope:
            last.right = right
            return
        if left == right and cost_at(last, left, origin) <= cost_at(piece, left, origin):
            return
        if last.left < last.right or cost_at(last, left, origin) < cost_at(piece, left, origin):
            break
        curve.count -= 1
    append(curve, piece[0], left, right)


cdef inline void extend_by_lower(Curve* curve, const Piece* old, const Piece* new, double left, double right,
                                 double origin) noexcept nogil:
    cdef double gain_left = cost_at(old, left, origin) - cost_at(new, left, origin)
    cdef double gain_right = cost_at(old, right, origin) - cost_at(new, right, origin)
    cdef double crossing
    if gain_left >= 0 and gain_right >= 0:
        extend(curve, new, left, right, origin)
    elif gain_left <= 0 and gain_right <= 0:
        extend(curve, old, left, right, origin)
    else:
        crossing = left + (right - left) * (gain_left / (gain_left - gain_right))
        crossing = crossing if crossing < right else right  # also where costs have overflowed to NaN
        extend(curve, new if gain_left > 0 else old, left, crossing, origin)
        extend(curve, old if gain_left > 0 else new, crossing, right, origin)


cdef inline bint take_lower(Curve* kept, const Curve* offered, Curve* spare, double origin) noexcept nogil:
    """kept = min(kept, offered), in one sweep. Ties go to `offered`. False if memory runs out."""
    cdef const Piece* old = pieces(kept)
    cdef const Piece* new = pieces(offered)
    cdef Py_ssize_t i = 0, j = 0
    cdef double done = 0, old_left, new_left  # the sweep has passed every level below `done`
    if not restart(spare, 4 * (kept.count + offered.count)):
        return False
    while i < kept.count and j < offered.count:
        old_left, new_left = max(old[i].left, done), max(new[j].left, done)
        if old_left < new_left:
            done = min(old[i].right, new_left)
            extend(spare, old + i, old_left, done, origin)
            i += old[i].right == done
        elif new_left < old_left:
            done = min(new[j].right, old_left)
            extend(spare, new + j, new_left, done, origin)
            j += new[j].right == done
        else:
            done = min(old[i].right, new[j].right)
            extend_by_lower(spare, old + i, new + j, old_left, done, origin)
            i += old[i].right == done
            j += new[j].right == done
    for i in range(i, kept.count):
        extend(spare, old + i, max(old[i].left, done), old[i].right, origin)
    for j in range(j, offered.count):
        extend(spare, new + j, max(new[j].left, done), new[j].right, origin)
    swap(kept, spare)
    return True


cdef inline void drop_below(Curve* curve, double lowest, double slack) noexcept nogil:
    """Keeps the levels from `lowest` up. A piece that ends within `slack` of it counts as reaching it."""
    cdef Piece* piece = pieces(curve)
    cdef Py_ssize_t i, count = curve.count
    curve.count = 0
    for i in range(count):
        if piece[i].right >= lowest - slack:
            append(curve, piece[i], max(piece[i].left, lowest), max(piece[i].right, lowest))


cdef inline void move_origin(Curve* curve, double distance) noexcept nogil:
    cdef Piece* piece = pieces(curve)
    cdef Py_ssize_t i
    for i in range(curve.count):
        piece[i].base += piece[i].slope * distance


cdef inline void add_line(Curve* curve, double base, double slope) noexcept nogil:
    cdef Piece* piece = pieces(curve)
    cdef Py_ssize_t i
    for i in range(curve.count):
        piece[i].base += base
        piece[i].slope += slope
