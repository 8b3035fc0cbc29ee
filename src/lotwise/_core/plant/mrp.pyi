from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from lotwise._types import Flags, Floats

class Verdict(IntFlag):
    WITHIN_LIMITS = 0
    UNCHANGED = 1
    ABOVE_MAXIMUM = 2
    ABOVE_CEILING = 3
    UNSOLVED = 4

_Verdicts = NDArray[np.uint8]

def lot_for_lot(network: object, flow: Floats, gross: Floats, threads: int) -> _Verdicts: ...
def size_levels(
    network: object,
    flow: Floats,
    gross: Floats,
    threads: int,
    *,
    prices: Floats | None = None,
    fees: Floats | None = None,
    kept: Flags | None = None,
    revise: bool = False,
) -> _Verdicts: ...
def follow(network: object, proposal: Floats, flow: Floats, gross: Floats, threads: int) -> _Verdicts: ...
def price(
    network: object, flow: Floats, gross: Floats, threads: int
) -> tuple[Floats, Flags, Floats, Floats]: ...
