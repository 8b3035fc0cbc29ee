import numpy as np
from numpy.typing import NDArray

from lotwise._core.bound.commodity_layout import Layout

class CyclePool:
    moving: list[NDArray[np.float32]]
    def __init__(self, layout: Layout, sizes: object, threads: int) -> None: ...
    def renew(self) -> bool: ...
