import pytest

import lotwise as lw

REFERENCES = ["wagner_whitin", "envelope", "zangwill", "karmarkar"]
CASE = {"demand": [3, 0, 4], "setup_cost": 5, "holding_cost": 1}


@pytest.mark.parametrize("name", REFERENCES)
def test_every_argument_of_solve_is_taken_where_it_changes_nothing(name):
    case = CASE | {"min_stock": 1, "backlog_cost": None, "startup_cost": 0, "max_stock": None, "min_lot": 0}
    assert getattr(lw.reference, name)(**case).cost == lw.solve(**case).cost


@pytest.mark.parametrize("name", REFERENCES)
def test_a_feature_that_the_model_lacks_is_refused(name):
    with pytest.raises(lw.InputError, match=f"reference.{name} cannot serve max_stock"):
        getattr(lw.reference, name)(**CASE, max_stock=2)
