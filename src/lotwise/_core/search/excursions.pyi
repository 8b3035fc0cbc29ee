from lotwise._types import Floats, Ints

class Excursions:
    gain: float
    work: float
    def __init__(
        self,
        network: object,
        safe_ceiling: Floats,
        flow: Floats,
        gross: Floats,
        slowness: Floats,
        heat: Floats,
        seed: int,
    ) -> None: ...
    def run(self, cells: Ints, most_work: float) -> None: ...
