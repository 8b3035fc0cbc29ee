import numpy as np
import pytest

import lotwise as lw
from tests.single.basic_cases import assert_identical, integer_batch
from tests.single.extended_cases import assert_sound, cost_by_enumeration, random_case


@pytest.mark.parametrize(
    ("name", "features"),
    [
        ("zangwill", ["backlog_cost"]),
        ("karmarkar", ["startup_cost", "min_stock"]),
        ("florian_klein", ["min_stock"]),
    ],
)
def test_against_enumeration(name, features):
    reference = getattr(lw.reference, name)
    for seed in range(150):
        case = random_case(seed, features) | ({"capacity": 4 + seed % 9} if name == "florian_klein" else {})
        if (optimum := cost_by_enumeration(case)) == np.inf:
            with pytest.raises(lw.InfeasibleError):
                reference(**case)
        else:
            assert_sound(case, reference(**case))
            assert reference(**case).cost == pytest.approx(optimum)


@pytest.mark.parametrize(("name", "feature"), [("zangwill", "backlog_cost"), ("karmarkar", "startup_cost")])
def test_the_kernels_agree_on_a_batch_of_fractional_items(name, feature):
    rng = np.random.default_rng(0)
    tops = {"demand": 20, "setup_cost": 150, "unit_cost": 10, "holding_cost": 1}
    case = {key: rng.uniform(0, top, (4, 60)) for key, top in tops.items()}
    case[feature] = rng.uniform(0, 2 if name == "zangwill" else 400, (4, 60))
    assert lw.solve(**case).cost == pytest.approx(getattr(lw.reference, name)(**case).cost, rel=1e-12)


@pytest.mark.parametrize("name", ["zangwill", "karmarkar"])
def test_ties_of_the_basic_problem_fall_as_in_solve(name):
    for seed in range(60):
        case = integer_batch(seed, 3, 9, top=2)
        assert_identical(getattr(lw.reference, name)(**case), lw.solve(**case))
