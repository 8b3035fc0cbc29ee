from lotwise._types import Flags, Floats

def retimed_orders(
    network: object, flow: Floats, prices: Floats, later: bool, noise: float, seed: int
) -> Flags: ...
