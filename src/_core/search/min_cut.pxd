# The cheapest set of nodes, where each has a cost and an arc costs its capacity if only its tail is taken.
#
# That is a minimum cut. Goldberg and Tarjan's method pushes each node's gain along the arcs to nodes that
# cost something. Those that can then reach no unpaid cost are the set.

from libc.stdint cimport int32_t, int64_t


cdef struct Arc:
    int32_t head
    int32_t reverse
    double room


cdef struct Graph:
    Py_ssize_t nodes
    double* gain  # less than 0 for a cost
    int64_t* first  # (nodes + 2,), of each node's arcs
    Arc* arcs  # two for each that is given
    int32_t* distance  # from an unpaid cost; `nodes` for those of the set
    int32_t* queue  # (nodes + 1,)


cdef struct GivenArc:
    int32_t tail
    int32_t head
    double capacity


cdef inline void lay_out_arcs(Graph* graph, const GivenArc* given, Py_ssize_t count) noexcept nogil:
    """`first` must be all 0."""
    cdef int64_t* free = graph.first + 1
    cdef Py_ssize_t k, forward, backward
    for k in range(count):
        free[given[k].tail + 1] += 1
        free[given[k].head + 1] += 1
    for k in range(graph.nodes):
        free[k + 1] += free[k]
    for k in range(count):
        forward, backward = free[given[k].tail], free[given[k].head]
        free[given[k].tail], free[given[k].head] = forward + 1, backward + 1
        graph.arcs[forward] = Arc(given[k].head, <int32_t>backward, given[k].capacity)
        graph.arcs[backward] = Arc(given[k].tail, <int32_t>forward, 0)


cdef inline void find_cheapest_set(Graph* graph) noexcept nogil:
    cdef Py_ssize_t node, first, end, work
    while True:
        _measure_distances(graph)
        first = end = work = 0
        for node in range(graph.nodes):
            if graph.gain[node] > 0 and graph.distance[node] < graph.nodes:
                graph.queue[end] = <int32_t>node
                end += 1
        if end == 0:
            return
        while first != end and work < graph.nodes:  # by then the distances are worth measuring again
            work += _discharge(graph, graph.queue[first], &end)
            first = first + 1 if first < graph.nodes else 0


cdef inline void _measure_distances(Graph* graph) noexcept nogil:
    cdef Py_ssize_t node, k, done = 0, found = 0
    cdef const Arc* arc
    for node in range(graph.nodes):
        graph.distance[node] = <int32_t>(graph.nodes if graph.gain[node] >= 0 else 0)  # NaN is not taken
        graph.queue[found] = <int32_t>node
        found += graph.distance[node] == 0
    while done < found:
        node, done = graph.queue[done], done + 1
        for k in range(graph.first[node], graph.first[node + 1]):
            arc = graph.arcs + k
            if graph.distance[arc.head] == graph.nodes and graph.arcs[arc.reverse].room > 0:
                graph.distance[arc.head] = graph.distance[node] + 1
                graph.queue[found], found = arc.head, found + 1


cdef inline Py_ssize_t _discharge(Graph* graph, Py_ssize_t node, Py_ssize_t* end) noexcept nogil:
    """Passes all of the node's gain on, unless it proves to be of the set. Returns the relabellings."""
    cdef Py_ssize_t k, nearest, moves = 0
    cdef Arc* arc
    cdef double pushed
    while graph.distance[node] < graph.nodes:
        nearest = graph.nodes - 1
        for k in range(graph.first[node], graph.first[node + 1]):
            arc = graph.arcs + k
            if not arc.room > 0:
                continue
            if graph.distance[arc.head] >= graph.distance[node]:
                nearest = min(nearest, graph.distance[arc.head])
                continue
            pushed = min(arc.room, graph.gain[node])
            if graph.gain[arc.head] <= 0 < graph.gain[arc.head] + pushed:
                graph.queue[end[0]] = arc.head
                end[0] = end[0] + 1 if end[0] < graph.nodes else 0
            arc.room -= pushed
            graph.arcs[arc.reverse].room += pushed
            graph.gain[arc.head] += pushed
            graph.gain[node] -= pushed
            if not graph.gain[node] > 0:
                return moves
        graph.distance[node], moves = <int32_t>(nearest + 1), moves + 1
    return moves
