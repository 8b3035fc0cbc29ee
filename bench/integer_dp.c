/* The baseline for a capacity: dynamic programming over every whole stock level, with a sliding-window minimum,
   so O(T D) for a total demand of D. It gives only the cost. test_inner_solver.py compiles it. */
#include <math.h>
#include <stdlib.h>

void integer_dp(long items, long periods, const double *demand, const double *setup, const double *unit,
                const double *holding, const double *capacity, double *cost)
{
    for (long i = 0; i < items; i++, demand += periods) {
        long total = 0, need = 0, top = 0, room = capacity[i];
        for (long t = 0; t < periods; t++)
            total += demand[t];
        double *least = malloc(2 * (total + 1) * sizeof *least), *key = least + total + 1; /* by level made */
        long *queue = malloc((total + 1) * sizeof *queue);
        least[0] = 0;
        for (long t = 0; t < periods; t++) {
            long first = 0, end = 0, from = need, reach = top + room < total ? top + room : total;
            need += demand[t];
            for (long level = from; level <= reach; level++) {
                double idle = level <= top ? least[level] : INFINITY;
                key[level] = idle - unit[t] * level;
                while (first < end && key[queue[end - 1]] >= key[level])
                    end--;
                queue[end++] = level;
                first += queue[first] < level - room;
                double ordered = key[queue[first]] + setup[i] + unit[t] * level;
                least[level] = (idle < ordered ? idle : ordered) + holding[i] * (level - need);
            }
            top = reach;
        }
        cost[i] = least[total];
        free(least), free(queue);
    }
}
