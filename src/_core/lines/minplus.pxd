cdef extern from "lines/minplus.h" nogil:
    enum:
        TILE_ROWS
        TILE_COLUMNS

    void multiply_rows(
        int lanes, double* rows, const double* right, Py_ssize_t width, Py_ssize_t top, Py_ssize_t first,
        Py_ssize_t last,
    )
    void relax(
        int lanes, double* least, double fixed, double rate, const double* quantity, const double* rest,
        Py_ssize_t left, Py_ssize_t right,
    )
