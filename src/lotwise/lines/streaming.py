"""One lot flowing through machines in a line."""

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.lines import streaming as kernel
from lotwise._errors import InputError
from lotwise.lines.arguments import MACHINE_AXES, checked, floats
from lotwise.lines.results import StreamedLot


def stream_lot(
    times: ArrayLike, *, lot_size: float = 1, transfer_times: ArrayLike = 0, pauses: int = 1
) -> StreamedLot:
    """The quickest way for one lot to flow through n machines, none overtaking the one before it.

    A machine works at a constant speed, and `times` is what each needs for the whole lot. With `pauses=1`
    each may stop once; with 0 none may. A transfer time follows each machine: give one number, n, or
    n - 1 for none after the last. It takes O(n).

    >>> print(stream_lot([6, 2, 6], lot_size=100))
    StreamedLot(makespan 8, 3 machines, 1 pause)
    machine  start  split  pause  finish
          1      0    100      0       6
          2      2     50      2       6
          3      2    100      0       8
    >>> stream_lot([6, 2, 6], pauses=0).makespan
    10.0
    """
    time = checked("times", times, 1, MACHINE_AXES)
    if time.ndim == 0:
        raise InputError(f"times is {times!r}; give one time for each machine")
    size = float(checked("lot_size", lot_size, 0))
    if size == 0:
        raise InputError("lot_size is 0; it must be positive")
    if not (np.ndim(pauses) == 0 and pauses in (0, 1)):
        raise InputError(f"pauses is {pauses!r}; a machine may pause 0 times or 1")

    transfer = floats("transfer_times", transfer_times, MACHINE_AXES)
    if transfer.shape == (len(time) - 1,):
        transfer = np.append(transfer, 0.0)
    checked("transfer_times", transfer, 1, MACHINE_AXES)
    if transfer.size not in (1, len(time)):
        raise InputError(
            f"transfer_times has {transfer.size} values for {len(time)} machines; give one for each"
        )
    transfer = np.broadcast_to(transfer, time.shape)

    start, split, pause, finish = kernel.stream(np.ascontiguousarray(time), transfer, size, bool(pauses))
    makespan = float(finish[-1] + transfer[-1])
    return StreamedLot(makespan=makespan, start=start, split=split, pause=pause, finish=finish, lot_size=size)
