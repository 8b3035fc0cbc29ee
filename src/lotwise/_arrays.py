"""Turns a caller's array-likes into float arrays, with errors that name the argument and the place."""

from decimal import Decimal
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.single.tables import LARGEST_VALUE
from lotwise._errors import InputError
from lotwise._types import Flags, Floats

Axes = tuple[str, str]  # the words before the number of a row, and of a column

ITEM_AXES = ("of item", "in period")


def check_range(
    name: str, values: Floats, axes: Axes = ITEM_AXES, *, signed: bool = False, infinite: bool = False
) -> None:
    """Refuses NaN and, unless they are allowed, negative values and infinity. `values` has two dimensions."""
    low, high = -LARGEST_VALUE if signed else 0, np.inf if infinite else LARGEST_VALUE
    if values.size == 1:
        if low <= values.item() <= high:
            return
    elif values.size == 0 or (values.min() >= low and values.max() <= high):
        return
    bad = ~((values >= low) & (values <= high))
    value = values.flat[bad.argmax()]
    if np.isnan(value):
        reason = "it must be a number"
    elif value < 0 and not signed:
        reason = "it cannot be negative"
    elif np.isinf(value):
        reason = "it must be finite"
    else:
        reason = f"sizes above {LARGEST_VALUE:g} could overflow, so use larger units"
    refuse(name, values, bad, reason, axes)


def refuse(name: str, values: Floats, bad: Flags, reason: str, axes: Axes = ITEM_AXES) -> None:
    """Raises an InputError about the first of `values` that is `bad`, if any. The two broadcast."""
    if bad.any():
        values, bad = np.broadcast_arrays(values, bad)
        item, period = np.unravel_index(bad.argmax(), bad.shape)
        where = place(item if bad.shape[0] > 1 else None, period if bad.shape[1] > 1 else None, axes)
        raise InputError(f"{name}{where} is {values[item, period]:.15g}; {reason}")


def place(item: int | np.integer | None, period: int | np.integer | None, axes: Axes = ITEM_AXES) -> str:
    """Words for a position, counted from 1 and followed by the index. None leaves a dimension out.

    >>> "demand" + place(2, 0)
    'demand of item 3 in period 1 (index 2, 0)'
    """
    given = [(words, at) for words, at in zip(axes, (item, period), strict=True) if at is not None]
    if not given:
        return ""
    counted = " ".join(f"{words} {at + 1}" for words, at in given)
    return f" {counted} (index {', '.join(str(at) for _, at in given)})"


def numbers(name: str, value: ArrayLike, axes: Axes = ITEM_AXES, *, per_item: bool = False) -> np.ndarray:
    """An array of some numeric type, which may share the caller's memory."""
    if isinstance(value, np.ndarray) and hasattr(value, "mask"):  # asarray would show what a mask hides
        value = np.where(value.mask, np.nan, value)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths; give every row every period") from None
    if array.dtype.kind in "fiub":
        return array
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds dates or times ({array.dtype}); it must hold numbers")
    cells = np.asarray(value, dtype=object)
    converted = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        if not isinstance(cell, Real | Decimal | np.bool_):
            item, period = (index[0], None) if per_item and index else (None, None, *index)[-2:]
            raise InputError(f"{name}{place(item, period, axes)} is {cell!r:.60}; it must be a number")
        try:
            converted[index] = cell
        except OverflowError:
            converted[index] = -np.inf if cell < 0 else np.inf
    return converted


def contiguous(array: np.ndarray) -> Floats:
    array = np.ascontiguousarray(array, np.float64)
    return array if array.flags.aligned else array.copy()
