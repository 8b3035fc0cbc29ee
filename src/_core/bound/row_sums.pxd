cdef extern from "bound/row_sums.h" nogil:
    void step_prices(Py_ssize_t periods, const double* best, const double* average, double step,
                     double lowest, double* trial)
    void sum_shortages(Py_ssize_t periods, const double* trial, const double* latest, const double* average,
                       double lowest, double* sums)
    double sum_orders(Py_ssize_t periods, const double* production, double setup, double unit)
