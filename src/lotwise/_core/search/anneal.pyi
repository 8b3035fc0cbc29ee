from lotwise._types import Flags, Floats, Ints

class Annealer:
    def __init__(
        self,
        network: object,
        safe_ceiling: Floats,
        clusters: object,
        flow: Floats,
        gross: Floats,
        slowness: Floats,
        divisible: Flags,
        odds: Floats,
        heat: Floats,
        seeds: Ints,
        threads: int,
    ) -> None: ...
    def run(self, clusters: Ints, work: Floats, temperature: float) -> None: ...
