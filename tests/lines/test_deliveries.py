import numpy as np
import pytest

import lotwise as lw
from tests.lines.programs import deliveries_program, optimum

INF = np.inf
PAPER = {"unit_cost": [[20, 40, 30], [50, 60, 40]], "holding_cost": [[2, 0, INF], [1, 3, INF]]}
FREE = {"unit_cost": 0, "holding_cost": 0}


def test_the_papers_example():
    plan = lw.solve_deliveries(700, min_delivery=[100, 100, 200], max_delivery=[INF, 300, 200], **PAPER)
    assert (plan.cost, plan.deliveries.tolist()) == (47500, [400, 100, 200])
    fixed = [200, 300, 200]
    assert lw.solve_deliveries(700, min_delivery=fixed, max_delivery=fixed, **PAPER).cost == 47700


@pytest.mark.parametrize("closed", [0, 0.2])
def test_random_lines_match_a_linear_program(closed):
    for seed in range(100):
        rng, shape, digits = np.random.default_rng(seed), (1 + seed % 4, 1 + seed % 9), 2 * (seed % 2)
        costs = rng.uniform(-2, 6, (2, *shape)).round(digits)
        unit, holding = np.where(rng.random(costs.shape) < closed, INF, costs)
        lower, room = rng.uniform(-3, 6, (2, shape[1])).round(digits).clip(0)
        upper = np.where(rng.random(shape[1]) < 0.1, INF, lower + room)
        total = lower.sum() + rng.choice([0, 0.3, 0.7, 1]) * room.sum()
        line = {"min_delivery": lower, "max_delivery": upper, "unit_cost": unit, "holding_cost": holding}
        least = optimum(deliveries_program(total, **line))
        if least == INF:
            with pytest.raises(lw.InfeasibleError):
                lw.solve_deliveries(total, **line)
            continue
        plan = lw.solve_deliveries(total, **line)
        assert plan.cost == pytest.approx(least, abs=1e-7), seed
        assert plan.deliveries.sum() == pytest.approx(total)
        assert ((lower <= plan.deliveries) & (plan.deliveries <= upper)).all()
        taken = np.vstack([plan.production[1:], plan.deliveries])
        np.testing.assert_allclose(np.cumsum(plan.production - taken, axis=1), plan.stock, atol=1e-9)
        assert min(plan.production.min(), plan.stock.min()) >= 0


def test_ties_deliver_early_and_produce_late():
    plan = lw.solve_deliveries(5, min_delivery=[0, 0, 1], max_delivery=3, **FREE, stages=2)
    assert plan.production.tolist() == [[3, 1, 1]] * 2


def test_rounding_neither_refuses_a_total_nor_adds_a_delivery():
    for total, limits in ((0.3, [0.1, 0.2]), (0.8, [0.1, 0.7])):
        plan = lw.solve_deliveries(total, min_delivery=limits, max_delivery=limits, **FREE)
        assert plan.deliveries.tolist() == limits
    assert lw.solve_deliveries(0.8, min_delivery=0, max_delivery=[0.1, 0.7, 1], **FREE).deliveries[2] == 0


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"total": 1}, lw.InfeasibleError, "2 less than the sum of min_delivery, 3"),
        ({"total": 15}, lw.InfeasibleError, "5 more than the sum of max_delivery, 10"),
        ({"max_delivery": [5, 1.5]}, lw.InfeasibleError, "period 2, 0.5 more than max_delivery"),
        ({"unit_cost": [INF, 1]}, lw.InfeasibleError, "period 1, but infinite costs"),
        ({"total": INF}, lw.InputError, "total is inf"),
        ({"total": [4, 4]}, lw.InputError, "total has shape"),
        ({"min_delivery": [1, -2]}, lw.InputError, "min_delivery in period 2 .* is -2"),
        ({"min_delivery": 1}, lw.InputError, "number of periods"),
        ({"unit_cost": [1, 2, 3]}, lw.InputError, r"unit_cost has shape \(3,\)"),
        ({"holding_cost": [[1, 1], [np.nan, 1]]}, lw.InputError, "stage 2 in period 1 .* is nan"),
    ],
)
def test_errors_say_where_and_by_how_much(change, error, message):
    with pytest.raises(error, match=message):
        lw.solve_deliveries(**{"total": 4, "min_delivery": [1, 2], "max_delivery": 5} | FREE | change)
