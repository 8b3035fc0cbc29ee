cdef struct Sums:
    # Over priced rows: the Lagrangian's value, and weighted products of the latest and average violations.
    double value
    double latest_latest
    double latest_average
    double average_average
