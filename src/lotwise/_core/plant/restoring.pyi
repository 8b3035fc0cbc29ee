from lotwise._types import Floats, Ints

TOLERANCE: float

class Restoration:
    work: float
    def __init__(
        self, network: object, flow: Floats, gross: Floats, before: Floats, price: Floats, safe: Floats
    ) -> None: ...
    def refit_all(self) -> None: ...
    def sweep(self, items: Ints, most_work: float) -> int: ...
