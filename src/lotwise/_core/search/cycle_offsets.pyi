from lotwise._types import Floats, Ints

def cycle_offsets(
    parent: Ints, component: Ints, lead: Floats, waiting_cost: Floats, first: Floats, pull: Floats
) -> Floats: ...
