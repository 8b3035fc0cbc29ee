import runpy
from pathlib import Path
from types import SimpleNamespace

import highspy

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "lagrangian.py"


def best_lagrangian_bound(case):
    """The facility-location model has integral corners for each item, so its LP gives the best bound."""
    items, periods = case.demand.shape
    model = highspy.Highs()
    model.silent()
    load = [0] * periods
    for item in range(items):
        setups = [model.addVariable(ub=1, obj=case.setup_cost[item, 0]) for _ in range(periods)]
        for due, need in enumerate(case.demand[item]):
            shares = [model.addVariable(obj=case.holding_cost * need * (due - t)) for t in range(due + 1)]
            model.addConstr(sum(shares) == 1)
            load[due] = load[due] + float(case.setup_time[item, 0]) * setups[due]
            for made, share in enumerate(shares):
                model.addConstr(share <= setups[made])
                load[made] = load[made] + float(case.unit_time[item, 0] * need) * share
    for used in load:
        model.addConstr(used <= case.capacity)
    model.run()
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue()


def test_the_example_nearly_reaches_the_best_bound(capsys):
    case = SimpleNamespace(**runpy.run_path(str(EXAMPLE)))
    best = best_lagrangian_bound(case)
    assert best > 1.01 * case.unlimited
    assert 0.999 * best < case.bound <= best * (1 + 1e-9)
    assert f"no plan costs less than {case.bound:,.0f}" in capsys.readouterr().out
