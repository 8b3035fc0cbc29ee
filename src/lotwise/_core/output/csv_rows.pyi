from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from lotwise._types import Floats, Ints

PADDING: int

def are_whole(values: Floats) -> bool: ...
def write_rows(
    columns: Sequence[Floats | tuple[NDArray[np.int32], bytes, Ints, int]],
    rows: int,
    with_decimal: bool,
    write: Callable[[memoryview], object],
) -> None: ...
