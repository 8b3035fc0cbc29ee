"""One lot flowing through machines in a line."""

import numpy as np
from numpy.typing import ArrayLike

from lotwise._core.lines import streaming as kernel
from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.lines.arguments import MACHINE_AXES, checked, floats
from lotwise.lines.results import ReducedStream, StreamedLot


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
    time = _checked_times(times)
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

    start, split, pause, finish = kernel.stream(time, transfer, size, bool(pauses))
    makespan = float(finish[-1] + transfer[-1])
    return StreamedLot(makespan=makespan, start=start, split=split, pause=pause, finish=finish, lot_size=size)


def reduce_stream(times: ArrayLike) -> ReducedStream:
    """Németi and Radó's reduced problem: the machines that decide a lot's makespan, and its solution. O(n).

    Those are the peaks of `times` and the valleys between them; of equal neighbours, the first stands.
    Adjacent valleys are pooled into runs until the shares falls / (falls + rises) increase. Each run then
    adds rises² / (falls + rises) to the first peak's time, where without pauses it adds its rises.

    >>> reduced = reduce_stream([3, 6, 4, 2, 6, 5])
    >>> reduced.machines, reduced.shares, reduced.makespan
    (array([1, 3, 4]), array([0.5]), 8.0)
    """
    time = _checked_times(times)
    distinct = np.flatnonzero(np.diff(time, prepend=-1))
    is_rising = np.diff(time[distinct], prepend=-1, append=-1) > 0
    machines = distinct[is_rising[:-1] != is_rising[1:]]
    kept = time[machines]
    falls, rises = kept[:-1:2] - kept[1::2], kept[2::2] - kept[1::2]
    last, share = kernel.pooled(kept)
    run_ends = last // 2
    risen = np.diff(rises.cumsum()[run_ends - 1], prepend=0)
    return ReducedStream(
        machines=machines,
        times=kept,
        falls=falls,
        rises=rises,
        run_ends=run_ends,
        shares=share,
        makespan=float(kept[0] + risen @ (1 - share)),
        unbroken_makespan=float(kept[0] + rises.sum()),
    )


def _checked_times(times: ArrayLike) -> Floats:
    time = checked("times", times, 1, MACHINE_AXES)
    if time.ndim == 0:
        raise InputError(f"times is {times!r}; give one time for each machine")
    return np.ascontiguousarray(time)
