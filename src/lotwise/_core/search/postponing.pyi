from lotwise._types import Floats, Ints

class Postponement:
    oldest: Ints
    def __init__(
        self,
        network: object,
        flow: Floats,
        stock: Floats,
        wanted: Floats,
        smallest: Floats,
        patience: float,
        splits: bool,
    ) -> None: ...
    def release(self, period: int, items: Ints) -> None: ...
