"""Turns a caller's array-likes into float arrays, with errors that name the argument and the place."""

from decimal import Decimal
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.batch import LARGEST_VALUE
from lotwise._errors import InputError
from lotwise._types import Flags, Floats

Shape = tuple[int, ...]

_FLOAT = np.dtype(np.float64)
_MOST_PERIODS = 2**31 - 8  # kernels number periods in 32 bits


def read_demand(demand: ArrayLike) -> Floats:
    """A contiguous (T,) or (items, T) array, which may share the caller's memory."""
    array = _numbers("demand", demand)
    if array.ndim not in (1, 2):
        raise InputError(f"demand has shape {array.shape}; give (periods,) or (items, periods)")
    if array.shape[-1] > _MOST_PERIODS:
        raise InputError(f"demand has {array.shape[-1]:,} periods; the most is {_MOST_PERIODS:,}")
    return _contiguous(array)


def by_period(name: str, value: ArrayLike, shape: Shape) -> Floats:
    """A cost or stock limit for demand of `shape`, as a contiguous (1 or items, 1 or T) array."""
    array = _numbers(name, value)
    if array.ndim == 0:
        return _contiguous(array.reshape(1, 1))
    items, periods = (1, *shape)[-2:]
    rows, columns = (1, *array.shape)[-2:]
    if array.ndim > 2 or rows not in (1, items) or columns not in (1, periods):
        choices = f"a scalar, ({periods},) by period, ({items}, 1) by item or ({items}, {periods})"
        if len(shape) == 1:
            choices = f"a scalar or ({periods},)"
        elif array.shape == (items,):
            choices = f"{name}[:, None] for a value by item, since one dimension always means by period"
        raise InputError(f"{name} has shape {array.shape}, but demand has shape {shape}; give {choices}")
    return _compact(array.reshape(rows, columns))


def by_item(name: str, value: ArrayLike, shape: Shape) -> Floats:
    """A quantity for each item of demand of `shape`, as a contiguous (1 or items, 1) array."""
    array = _numbers(name, value, per_item=True)
    items = shape[0] if len(shape) == 2 else 1
    if array.shape not in ((), (1,), (1, 1), (items,), (items, 1)):
        choices = "a scalar" if len(shape) == 1 else f"a scalar, ({items},) or ({items}, 1)"
        raise InputError(f"{name} has shape {array.shape}, but demand has shape {shape}; give {choices}")
    return _compact(array.reshape(array.size, 1))


def is_ready(value: object, shape: Shape) -> bool:
    """Whether a kernel can read `value` as it is, as a value for every cell of demand of `shape`."""
    return type(value) is np.ndarray and value.dtype is _FLOAT and value.shape == shape and value.flags.carray


def check_range(name: str, values: Floats, *, signed: bool = False, infinite: bool = False) -> None:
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
    refuse(name, values, bad, reason)


def refuse(name: str, values: Floats, bad: Flags, reason: str) -> None:
    """Raises an InputError about the first of `values` that is `bad`, if any. The two broadcast."""
    if bad.any():
        values, bad = np.broadcast_arrays(values, bad)
        item, period = np.unravel_index(bad.argmax(), bad.shape)
        where = place(item if bad.shape[0] > 1 else None, period if bad.shape[1] > 1 else None)
        raise InputError(f"{name}{where} is {values[item, period]:.15g}; {reason}")


def place(item: int | np.integer | None, period: int | np.integer | None) -> str:
    """Words for a position, counted from 1 and followed by the index. None leaves a dimension out.

    >>> "demand" + place(2, 0)
    'demand of item 3 in period 1 (index 2, 0)'
    """
    given = [(words, at) for words, at in [("of item", item), ("in period", period)] if at is not None]
    if not given:
        return ""
    counted = " ".join(f"{words} {at + 1}" for words, at in given)
    return f" {counted} (index {', '.join(str(at) for _, at in given)})"


def _numbers(name: str, value: ArrayLike, *, per_item: bool = False) -> np.ndarray:
    if hasattr(value, "filled") and hasattr(value, "mask"):  # asarray would show what a mask hides
        value = np.where(value.mask, np.nan, value)
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths; give every item every period") from None
    if array.dtype.kind in "fiub":
        return array
    if array.dtype.kind in "mM":
        raise InputError(f"{name} holds dates or times ({array.dtype}); it must hold numbers")
    cells = np.asarray(value, dtype=object)
    numbers = np.empty(cells.shape)
    for index, cell in np.ndenumerate(cells):
        if not isinstance(cell, Real | Decimal | np.bool_):
            item, period = (index[0], None) if per_item and index else (None, None, *index)[-2:]
            raise InputError(f"{name}{place(item, period)} is {cell!r:.60}; it must be a number")
        try:
            numbers[index] = cell
        except OverflowError:
            numbers[index] = -np.inf if cell < 0 else np.inf
    return numbers


def _compact(array: np.ndarray) -> Floats:
    """Keeps one copy of what a broadcast view repeats."""
    if 0 in array.strides:
        array = array[tuple(slice(None if stride else 1) for stride in array.strides)]
    return _contiguous(array)


def _contiguous(array: np.ndarray) -> Floats:
    array = np.ascontiguousarray(array, _FLOAT)
    return array if array.flags.aligned else array.copy()
