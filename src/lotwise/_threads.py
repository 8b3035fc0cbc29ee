"""The one place that decides how many threads a call uses, and how a long call is interrupted."""

import os
import threading
from collections.abc import Callable
from ctypes import c_int
from functools import cache
from numbers import Integral
from typing import TypeVar

from lotwise._errors import InputError

Result = TypeVar("Result")

_MOST_THREADS = max(64, os.cpu_count() or 1)  # each takes a workspace, so an absurd request is cut to this
_PROCESS_WITH_THREADS = os.getpid()


def thread_count(threads: int | None) -> int:
    """The number of threads to run on, given the caller's `threads` argument.

    None means OMP_NUM_THREADS if that is set, and otherwise every core that this process may use. A forked
    process gets one thread: it inherits the kernels' pool without the pool's threads.
    """
    if threads is None:
        threads = _requested_threads() or usable_cores()
    elif isinstance(threads, bool) or not isinstance(threads, Integral) or threads < 1:
        raise InputError(f"threads is {threads!r}; give a whole number from 1, or None for every core")
    return min(int(threads), _MOST_THREADS) if os.getpid() == _PROCESS_WITH_THREADS else 1


def _requested_threads() -> int:
    outermost = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    return int(outermost) if outermost.isdecimal() else 0


@cache
def usable_cores() -> int:
    """What CPU affinity and a container's quota allow."""
    from loky import cpu_count  # slow to import

    return cpu_count()


def interruptible(kernel: Callable[[c_int], Result]) -> Result:
    """Runs `kernel(stop)` so that Ctrl-C ends it. It must release the GIL, and return once `stop` is set.

    Python handles signals only between bytecodes of the main thread, so that thread just waits. This costs
    a thread's start, and is meant for calls that may take a tenth of a second or more.
    """
    from concurrent.futures import ThreadPoolExecutor, wait  # slow to import, and seldom needed

    stop = c_int(0)
    if threading.current_thread() is not threading.main_thread():
        return kernel(stop)
    with ThreadPoolExecutor(1) as worker:
        try:
            running = worker.submit(kernel, stop)
            while not running.done():
                wait([running], timeout=0.1)  # a signal does not end an endless wait on every system
        finally:
            stop.value = 1
    return running.result()
