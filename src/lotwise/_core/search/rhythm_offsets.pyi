from lotwise._types import Floats, Ints

def rhythm_offsets(
    parent: Ints, component: Ints, lead: Floats, waiting_cost: Floats, first: Floats, pull: Floats
) -> Floats: ...
