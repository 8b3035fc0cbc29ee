from typing import Any

from numpy.typing import NDArray

from lotwise._types import Floats, Ints

def review(
    item: Ints,
    due: Ints,
    quantity: Floats,
    gross: Floats,
    receipts: Floats,
    production: Floats,
    min_stock: Floats,
    initial_stock: Floats,
    look_ahead: int,
) -> dict[str, NDArray[Any]]: ...
