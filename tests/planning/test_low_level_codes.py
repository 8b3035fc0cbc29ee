import numpy as np
import pytest

from lotwise import InputError
from lotwise.planning.model.low_level_codes import low_level_codes
from lotwise.planning.model.plant import Bom


def bom(*lines):
    parent, component = np.array(lines, np.int64).T.copy()
    return Bom(parent, component, np.ones(len(lines)))


def test_an_item_takes_its_deepest_level():
    assert low_level_codes("ABC", bom((0, 2), (1, 2), (0, 1))).tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("lines", "path"),
    [
        ([(1, 2), (2, 0), (0, 1), (2, 3)], "A -> B -> C -> A"),
        ([(0, 0)], "A -> A"),
        ([(3, 3), (3, 0)], "D -> D"),
    ],
)
def test_a_cycle_is_spelled_out(lines, path):
    with pytest.raises(InputError, match=f"cycle: {path}$"):
        low_level_codes("ABCD", bom(*lines))
