import numpy as np
from numpy.typing import NDArray

from lotwise._types import Floats, Ints

_Positions = NDArray[np.int32]

def direct_pegs(
    items: Ints,
    demand: Floats,
    flow: Floats,
    lead_time: Ints,
    parent: Ints,
    component: Ints,
    per_unit: Floats,
) -> tuple[_Positions, _Positions, Floats, _Positions, _Positions]: ...
def allocate(
    need_item: Ints, need: Floats, supply_item: Ints, supply: Floats, reserve: Floats
) -> tuple[Ints, Ints, Floats]: ...
