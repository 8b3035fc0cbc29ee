# The lower envelope of a changing set of lines, seen from a position that moves along the x axis.
#
# Callers speak in local terms: a line is its value at the position and its slope, and a point is its
# distance from the position. `advance`, `tilt` and `lift` change every line at once in O(1).
#
# The lines sit in a caller's array, linked from left to right (slopes falling) both as a list and as a
# splay tree. A new line becomes the root, so each line it hides has at most one child and is cut out in
# O(1). Hence n operations take O(n log n) at worst, and O(n) if each new line has the least slope so far.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t


cdef enum:
    NO_LINE = -1
    LEFT = 0
    RIGHT = 1
    # The pending shifts are folded into the lines once they are this many times the numbers at hand...
    MAX_DRIFT = 16384
    # ...as far as this many visits for each line ever added can pay, which keeps the time bound.
    REBASE_CREDIT = 4
    SHORT_WALK = 6  # lines from the left end that are quicker to reach along the list than by the tree


cdef struct Line:
    double intercept
    double slope
    double until  # the x at which its right neighbour takes over
    int32_t label
    int32_t parent
    int32_t child[2]
    int32_t neighbour[2]


cdef struct Envelope:
    # At the position, a line's value is intercept + slope * x + offset and its true slope is slope + turn.
    Line* lines
    double x
    double offset
    double turn
    double grain  # the size of the last value added
    Py_ssize_t size
    Py_ssize_t credit
    int32_t root
    int32_t end[2]
    int32_t used
    int32_t spare  # removed lines, chained through `parent`


cdef struct Lowest:
    double value  # inf on an empty envelope
    int32_t label  # NO_LINE on an empty envelope


cdef inline void clear_envelope(Envelope* envelope, Line* lines) noexcept nogil:
    """Starts empty, in O(1). `lines` has room for every line that will be added."""
    envelope.lines = lines
    envelope.x = envelope.offset = envelope.turn = envelope.grain = 0
    envelope.size = envelope.used = 0
    envelope.credit = 1024 * REBASE_CREDIT
    envelope.root = envelope.spare = NO_LINE
    envelope.end[LEFT] = envelope.end[RIGHT] = NO_LINE


cdef inline void advance(Envelope* envelope, double distance) noexcept nogil:
    """Moves the position to the right, or to the left if `distance` is negative."""
    if fabs(envelope.turn * distance) > MAX_DRIFT * envelope.grain:
        _rebase(envelope)
    envelope.x += distance
    envelope.offset += envelope.turn * distance


cdef inline void tilt(Envelope* envelope, double amount) noexcept nogil:
    """Adds to every slope, leaving the values at the position as they are."""
    if _dwarfs(envelope.turn, amount):
        _rebase(envelope)
    envelope.turn += amount


cdef inline void lift(Envelope* envelope, double amount) noexcept nogil:
    """Adds to every value. Lifting by minus the lowest value keeps a long recursion's numbers small."""
    envelope.offset += amount


cdef inline void add_line(Envelope* envelope, double value, double slope, int32_t label) noexcept nogil:
    """Adds the line that has `value` at the position, unless that is inf. It replaces an equal line."""
    if not value < INFINITY:
        return
    envelope.credit += REBASE_CREDIT
    envelope.grain = fabs(value)
    cdef double drift = fabs(envelope.offset) + fabs((slope - envelope.turn) * envelope.x)
    if drift > MAX_DRIFT * envelope.grain or _dwarfs(envelope.turn, slope):
        _rebase(envelope)
    slope -= envelope.turn
    _insert(envelope, value - envelope.offset - slope * envelope.x, slope, label)


cdef inline Lowest lowest_onward(Envelope* envelope, double distance) noexcept nogil:
    """The lowest line at a point, for a caller that will never again look left of it. Amortised O(1).

    Lines that matter only up to the point are dropped. Of lines that tie there, the greatest label wins.
    """
    if envelope.size == 0:
        return Lowest(INFINITY, NO_LINE)
    cdef double x = envelope.x + distance
    cdef int32_t label = NO_LINE
    cdef Line* first = &envelope.lines[envelope.end[LEFT]]
    while first.until <= x and envelope.size > 1:
        if first.until == x:
            label = max(label, first.label)
        _remove(envelope, envelope.end[LEFT])
        first = &envelope.lines[envelope.end[LEFT]]
    return Lowest(_value(envelope, first, distance), max(label, first.label))


cdef inline Lowest lowest_at(Envelope* envelope, double distance) noexcept nogil:
    """The lowest line at any point, dropping nothing. Of lines that tie, the least slope wins. O(log n)."""
    if envelope.size == 0:
        return Lowest(INFINITY, NO_LINE)
    cdef Line* lines = envelope.lines
    cdef double x = envelope.x + distance
    cdef int32_t node = envelope.end[LEFT], below = envelope.root, side = LEFT
    for _ in range(SHORT_WALK):
        if lines[node].until > x or node == envelope.end[RIGHT]:
            return Lowest(_value(envelope, &lines[node], distance), lines[node].label)
        node = lines[node].neighbour[RIGHT]
    while below != NO_LINE:
        node = below
        side = lines[node].until <= x
        below = lines[node].child[side]
    _splay(envelope, node)
    if side == RIGHT and node != envelope.end[RIGHT]:
        node = lines[node].neighbour[RIGHT]
    return Lowest(_value(envelope, &lines[node], distance), lines[node].label)


cdef inline double _value(const Envelope* envelope, const Line* line, double distance) noexcept nogil:
    cdef double here = line.intercept + line.slope * envelope.x + envelope.offset
    return here if distance == 0 else here + (line.slope + envelope.turn) * distance


cdef inline bint _dwarfs(double shift, double number) noexcept nogil:
    return fabs(shift) > MAX_DRIFT * fabs(number) and number != 0


cdef inline void _rebase(Envelope* envelope) noexcept nogil:
    """Makes the position the origin. The shifts grow as T and T², and would cancel the digits that count."""
    if envelope.credit < envelope.size:
        return
    envelope.credit -= envelope.size
    cdef Line* line
    cdef int32_t node = envelope.end[LEFT]
    while node != NO_LINE:
        line = &envelope.lines[node]
        line.intercept = _value(envelope, line, 0)
        line.slope += envelope.turn
        line.until -= envelope.x
        node = line.neighbour[RIGHT]
    envelope.x = envelope.offset = envelope.turn = 0


cdef inline double _takeover(
    const Line* lines, int32_t left, double intercept, double slope
) noexcept nogil:
    """The x from which a line is no higher than the line `left`, whose slope is no less."""
    if left == NO_LINE:
        return -INFINITY
    if lines[left].slope == slope:
        return -INFINITY if intercept <= lines[left].intercept else INFINITY
    return (intercept - lines[left].intercept) / (lines[left].slope - slope)


cdef inline double _handover(
    const Line* lines, int32_t right, double intercept, double slope
) noexcept nogil:
    """The x up to which a line is no higher than the line `right`, whose slope is less."""
    if right == NO_LINE:
        return INFINITY
    return (lines[right].intercept - intercept) / (slope - lines[right].slope)


cdef inline void _insert(Envelope* envelope, double intercept, double slope, int32_t label) noexcept nogil:
    # A line that touches the envelope in a single point stays, since it may win a tie there.
    cdef Line* lines = envelope.lines
    cdef int32_t left = envelope.end[RIGHT], right = NO_LINE, beyond
    if left != NO_LINE and slope > lines[left].slope:
        left = _splay_left_neighbour(envelope, slope)
        right = envelope.end[LEFT] if left == NO_LINE else lines[left].neighbour[RIGHT]
    cdef double since = _takeover(lines, left, intercept, slope)
    cdef double until = _handover(lines, right, intercept, slope)
    if since > until or since == INFINITY:
        return

    cdef int32_t node = _new_root(envelope, left, right)
    while left != NO_LINE:
        beyond = lines[left].neighbour[LEFT]
        if since > -INFINITY and (beyond == NO_LINE or since >= lines[beyond].until):
            break
        _remove(envelope, left)
        left = beyond
        since = _takeover(lines, left, intercept, slope)
    while right != NO_LINE and until > lines[right].until:
        _remove(envelope, right)
        right = lines[node].neighbour[RIGHT]
        until = _handover(lines, right, intercept, slope)
    if left != NO_LINE:
        lines[left].until = min(since, until)  # in order even where rounding blurs near-equal lines
    lines[node].intercept = intercept
    lines[node].slope = slope
    lines[node].until = until
    lines[node].label = label


cdef inline int32_t _splay_left_neighbour(Envelope* envelope, double slope) noexcept nogil:
    """The last line whose slope is at least `slope`. It, or the line after it, becomes the root."""
    cdef Line* lines = envelope.lines
    cdef int32_t node = envelope.root, below = node, side = LEFT
    while below != NO_LINE:
        node = below
        side = lines[node].slope >= slope
        below = lines[node].child[side]
    _splay(envelope, node)
    return node if side == RIGHT else lines[node].neighbour[LEFT]


cdef inline int32_t _new_root(Envelope* envelope, int32_t left, int32_t right) noexcept nogil:
    """Links a line in between two neighbours. One of them is the root, unless the line goes last."""
    cdef Line* lines = envelope.lines
    cdef int32_t node = envelope.spare, root = envelope.root
    if node == NO_LINE:
        node = envelope.used
        envelope.used += 1
    else:
        envelope.spare = lines[node].parent
    cdef int32_t side = RIGHT if root == right else LEFT
    _adopt(lines, node, side, root)
    if right == NO_LINE:
        lines[node].child[1 - side] = NO_LINE
    else:
        _adopt(lines, node, 1 - side, lines[root].child[1 - side])
        lines[root].child[1 - side] = NO_LINE
    lines[node].parent = NO_LINE
    _join(envelope, left, node)
    _join(envelope, node, right)
    envelope.root = node
    envelope.size += 1
    return node


cdef inline void _remove(Envelope* envelope, int32_t node) noexcept nogil:
    """Cuts out a line that has at most one child: an end, or a neighbour of the root."""
    cdef Line* lines = envelope.lines
    cdef int32_t parent = lines[node].parent
    cdef int32_t heir = max(lines[node].child[LEFT], lines[node].child[RIGHT])
    assert min(lines[node].child[LEFT], lines[node].child[RIGHT]) == NO_LINE
    if parent == NO_LINE:
        envelope.root = heir
        lines[heir].parent = NO_LINE
    else:
        _adopt(lines, parent, lines[parent].child[RIGHT] == node, heir)
    _join(envelope, lines[node].neighbour[LEFT], lines[node].neighbour[RIGHT])
    lines[node].parent = envelope.spare
    envelope.spare = node
    envelope.size -= 1


cdef inline void _join(Envelope* envelope, int32_t left, int32_t right) noexcept nogil:
    if left == NO_LINE:
        envelope.end[LEFT] = right
    else:
        envelope.lines[left].neighbour[RIGHT] = right
    if right == NO_LINE:
        envelope.end[RIGHT] = left
    else:
        envelope.lines[right].neighbour[LEFT] = left


cdef inline void _adopt(Line* lines, int32_t parent, int32_t side, int32_t child) noexcept nogil:
    lines[parent].child[side] = child
    if child != NO_LINE:
        lines[child].parent = parent


cdef inline void _rotate_up(Line* lines, int32_t node) noexcept nogil:
    cdef int32_t parent = lines[node].parent, above = lines[parent].parent
    cdef int32_t side = lines[parent].child[RIGHT] == node
    _adopt(lines, parent, side, lines[node].child[1 - side])
    _adopt(lines, node, 1 - side, parent)
    lines[node].parent = above
    if above != NO_LINE:
        lines[above].child[lines[above].child[RIGHT] == parent] = node


cdef inline void _splay(Envelope* envelope, int32_t node) noexcept nogil:
    cdef Line* lines = envelope.lines
    cdef int32_t parent, above
    cdef bint in_line
    while lines[node].parent != NO_LINE:
        parent = lines[node].parent
        above = lines[parent].parent
        if above != NO_LINE:
            in_line = (lines[above].child[RIGHT] == parent) == (lines[parent].child[RIGHT] == node)
            _rotate_up(lines, parent if in_line else node)
        _rotate_up(lines, node)
    envelope.root = node
