from lotwise._types import Flags, Floats, Ints

def reorder_points(
    level: Floats,
    periods: Floats,
    frequency: Floats,
    variance: Floats,
    drift: Floats,
    cushion: Floats,
    least: Floats,
    keeps_dates: Flags,
) -> Floats: ...
def pooled_variance(first: Ints, component: Ints, quantity: Floats, own: Floats) -> Floats: ...
