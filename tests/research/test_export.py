"""The written model is solved by SCIP, and compared with a plain program that shares no code with it."""

import numpy as np
import pyscipopt
import pytest

import lotwise as lw
from lotwise.research.settled import settled
from tests.continuous import continuous_plant
from tests.planning.optimum import optimum
from tests.planning.random_plants import LOT_TERMS, MODELLED, random_plant
from tests.tables.plant_checks import refusal


def solved(plant, path, *, relaxed=False, **options):
    lw.write_model(plant, path, **options)
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    for named in model.getVars(), model.getConss():
        names = [each.name for each in named]
        assert len(set(names)) == len(names)
        assert all("(" in name or name == "total_overload" for name in names)
    if relaxed:
        model.relax()
    model.optimize()
    return model


@pytest.mark.parametrize("seed", range(40))
def test_another_solver_finds_the_least_cost(seed, tmp_path):
    plant = random_plant(seed, (MODELLED | LOT_TERMS | {"families"}) - {"shelf_life", "lot_for_lot"})
    best = optimum(settled(plant))
    path = tmp_path / ("plant.lp", "plant.mps")[seed % 2]
    model = solved(plant, path, tight=seed % 4 < 2, overload=best.overload * (1 + 1e-9))
    assert model.getObjVal() == pytest.approx(best.cost, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("name", ["plant.lp", "plant.mps"])
@pytest.mark.parametrize(("quantity", "money"), [(1, 1), (1e7, 1e6), (1e-2, 1e-3)])
def test_names_quantities_and_money_are_the_users(quantity, money, name, tmp_path):
    codes = ["Tür 5", "A-1", "A/1"]
    plant = continuous_plant(
        demand={
            "item": codes * 2,
            "period": ["2027-01"] * 3 + ["2027-02"] * 3,
            "quantity": [4 * quantity] * 6,
        },
        setup_cost=10 * money,
        holding_cost=money / quantity,
    )
    model = solved(plant, tmp_path / name)
    values = {column.name: model.getVal(column) for column in model.getVars()}
    assert model.getObjVal() == pytest.approx(3 * 14 * money)
    assert [values[f"make({code},2027_01)"] for code in ("Tur_5", "A_1#2")] == pytest.approx(
        [8 * quantity] * 2
    )
    assert values["setup(A_1#3,2027_02)"] == 0


@pytest.mark.parametrize("name", ["plant.lp", "plant.mps"])
def test_overtime_that_open_orders_take_is_in_the_objective(name, tmp_path):
    plant = lw.generate(2, 4, utilisation=0.8, overtime_cost=3)
    busy = lw.Plant(**vars(plant) | {"committed_load": plant.capacity * np.array([0, 1.5, 0, 0])})
    assert solved(busy, tmp_path / name).getObjVal() == pytest.approx(lw.plan(busy, "mip").cost)


def test_the_tight_model_has_the_stronger_relaxation(tmp_path):
    plant = lw.generate(3, 12, tbo=3)
    plain, tight = (
        solved(plant, tmp_path / "m.mps", relaxed=True, tight=t).getObjVal() for t in (False, True)
    )
    assert plain < 0.8 * tight and tight == pytest.approx(lw.plan(plant).cost)


def test_a_plant_that_does_not_fit_has_no_solution(tmp_path):
    plant = lw.generate(2, 3, utilisation=0.9)
    halved = lw.Plant(**vars(plant) | {"capacity": plant.capacity / 2})
    assert solved(halved, tmp_path / "m.lp").getStatus() == "infeasible"


def test_only_an_earlier_model_is_replaced(tmp_path):
    plant = lw.generate(1, 2)
    (tmp_path / "mine.lp").write_text("min\n x\nend\n")
    assert "not part of an earlier output" in refusal(lw.write_model, plant, tmp_path / "mine.lp")
    assert "ends in .mps or .lp" in refusal(lw.write_model, plant, tmp_path / "model.txt")
    for _ in range(2):
        lw.write_model(plant, tmp_path / "model.LP")
    assert {path.name for path in tmp_path.iterdir()} == {"mine.lp", "model.LP"}
