from lotwise._core.bound.commodity_layout import Layout
from lotwise._types import Floats

def prove(layout: Layout, model: object, ahead_cost: Floats, setup_cost: Floats, threads: int) -> Floats: ...
