import numpy as np
from numpy.typing import NDArray

from lotwise._types import Ints

def state_size(model: object, depth: Ints) -> int: ...

class Layout:
    state: NDArray[np.float32]
    carried: list[NDArray[np.float32]]
    def __init__(self, model: object, sizes: object, depth: Ints) -> None: ...
