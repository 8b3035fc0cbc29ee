/* The Lagrangian round's loops over one item's periods, written so that compilers put them in vectors. */
#ifndef LOTWISE_ROW_SUMS_H
#define LOTWISE_ROW_SUMS_H

#include <stddef.h>

#ifdef __GNUC__
#define IN_VECTORS_WITH(clauses) _Pragma(#clauses) /* -fopenmp-simd honours it without OpenMP */
#else
#define IN_VECTORS_WITH(clauses)
#endif

/* The trial prices on a minimum stock that does not vary. */
static inline void step_prices(ptrdiff_t periods, const double *best, const double *average, double step,
                               double lowest, double *trial)
{
    IN_VECTORS_WITH(omp simd)
    for (ptrdiff_t t = 0; t < periods; t++) {
        const double price = best[t] + step * (lowest - average[t]);
        trial[t] = price > 0 ? price : 0;
    }
}

/* Fills the four fields of a `Sums` for such a minimum, as `count_row` would. */
static inline void sum_shortages(ptrdiff_t periods, const double *trial, const double *latest,
                                 const double *average, double lowest, double *sums)
{
    double value = 0, latest_latest = 0, latest_average = 0, average_average = 0;
    IN_VECTORS_WITH(omp simd reduction(+ : value, latest_latest, latest_average, average_average))
    for (ptrdiff_t t = 0; t < periods; t++) {
        const double now = lowest - latest[t], usual = lowest - average[t];
        const double push = trial[t] > usual ? trial[t] : usual;
        const double counted = push > 0 ? now : 0, usually = push > 0 ? usual : 0;
        value += trial[t] * now;
        latest_latest += counted * now;
        latest_average += counted * usual;
        average_average += usually * usual;
    }
    sums[0] = value, sums[1] = latest_latest, sums[2] = latest_average, sums[3] = average_average;
}

/* What orders cost at a setup and a unit cost that do not vary. */
static inline double sum_orders(ptrdiff_t periods, const double *production, double setup, double unit)
{
    double setups = 0, made = 0;
    IN_VECTORS_WITH(omp simd reduction(+ : setups, made))
    for (ptrdiff_t t = 0; t < periods; t++) {
        setups += production[t] > 0 ? setup : 0;
        made += production[t];
    }
    return setups + unit * made;
}

#endif
