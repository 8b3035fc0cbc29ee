/* Runs the 128-bit lane kernel without Python: solve_blocks MODEL IS_DERIVED ITEMS PERIODS.
 * It reads each table as its two dimensions and its values, and writes each output; all are doubles. */
#include <stdio.h>
#include <stdlib.h>

#include "lanes/instruction_sets.h"

static double *read_numbers(size_t count)
{
    double *numbers = malloc(count * sizeof(double));
    if (fread(numbers, sizeof(double), count, stdin) != count)
        exit(1);
    return numbers;
}

static Strided read_table(void)
{
    const double *shape = read_numbers(2);
    return (Strided){read_numbers(shape[0] * shape[1]), shape[0] > 1 ? shape[1] : 0, shape[1] > 1, 0};
}

int main(int argc, char **argv)
{
    if (argc != 5)
        return 2;
    Items items = {.is_derived = atoi(argv[2]), .count = atoi(argv[3]), .periods = atoi(argv[4])};
    Strided *tables[] = {
        &items.demand, &items.setup, &items.unit, &items.holding, &items.initial_stock, &items.min_stock,
        &items.lot_multiple, &items.min_lot, &items.max_stock, &items.backlog, &items.startup,
    };
    for (size_t k = 0; k < sizeof tables / sizeof *tables; k++)
        *tables[k] = read_table();
    const size_t cells = items.count * items.periods, outputs = 3 * cells + (BACKLOG_COST + 2) * items.count;
    double *output = calloc(outputs, sizeof(double)), *setups = output + 2 * cells, *left = setups + cells;
    items.production = output, items.stock = output + cells, items.costs = left + items.count;
    items.setups = calloc(cells, 1);

    void *scratch = malloc(lanes_scratch_bytes(items.periods, 2) + queue_scratch_bytes(items.periods, 2));
    for (ptrdiff_t i = 0; i < items.count; i += 2) {
        Block block = {atoi(argv[1]), i + 1 < items.count ? 2 : 1, {i, i + 1}};
        Left result = lanes_kernel(2)(&items, &block, 0, block.count, scratch);
        for (int k = 0; k < block.count; k++)
            left[i + k] = result.given_up >> k & 1 ? 1 : result.over_limit >> k & 1 ? 2 : 0;
    }
    for (size_t cell = 0; cell < cells; cell++)
        setups[cell] = items.setups[cell];
    return fwrite(output, sizeof(double), outputs, stdout) != outputs;
}
