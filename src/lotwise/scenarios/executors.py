"""Where scenarios run. Each function here yields (name, finished future) as its tasks end."""

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import closing, contextmanager, suppress
from multiprocessing import Pipe, resource_tracker
from threading import Thread
from typing import Any

from lotwise._errors import InputError
from lotwise._threads import usable_cores

Tasks = Mapping[str, Callable[[], Any]]
Finished = Generator[tuple[str, Future[Any]], None, None]


def outcomes_of(tasks: Tasks, executor: Executor | None, jobs: int | None) -> "closing[Finished]":
    """On `executor`, or else in `jobs` local processes. Leaving the block ends what still runs."""
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is a {type(executor).__name__}; give an Executor, such as Dask's client.get_executor()"
        )
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"jobs is {jobs!r}; give a whole number from 1")
    jobs = jobs or usable_cores()  # processes, of which OMP_NUM_THREADS says nothing
    return closing(on_local_cores(tasks, jobs) if executor is None else on_executor(tasks, executor))


def on_executor(tasks: Tasks, executor: Executor) -> Finished:
    names = {_submit(executor, task): name for name, task in tasks.items()}
    try:
        while names:
            for future in _next_done(names):
                yield names.pop(future), future
    finally:
        for future in names:
            future.cancel()


def on_local_cores(tasks: Tasks, jobs: int) -> Finished:
    """A pool for each process, since a pool fails all its tasks when one of its processes is killed.

    loky starts fresh interpreters, as polars and the kernels need for their threads. Unlike multiprocessing
    it does not run the caller's script again in them.
    """
    from loky import ProcessPoolExecutor

    waiting = deque(tasks.items())
    idle: list[Any] = []
    running: dict[Future[Any], tuple[str, Any]] = {}
    lifeline, held = Pipe(duplex=False)
    try:
        while waiting or running:
            while waiting and len(running) < jobs:
                name, task = waiting.popleft()
                pool = (
                    idle.pop()
                    if idle
                    else ProcessPoolExecutor(1, initializer=_follow_the_parent, initargs=(lifeline,))
                )
                with _ctrl_c_held_back():
                    running[_submit(pool, task)] = name, pool
            for future in _next_done(running):
                name, pool = running.pop(future)
                if isinstance(future.exception(), BrokenExecutor):
                    pool.shutdown()
                else:
                    idle.append(pool)
                yield name, future
    finally:
        for _, pool in running.values():
            pool.shutdown(kill_workers=True)
        for pool in idle:
            pool.shutdown()
        held.close()
        lifeline.close()


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """The cluster whose scheduler is at `address`. It reruns the tasks of a worker that is lost."""
    try:
        from distributed import Client
    except ImportError:
        raise ImportError("planning on a cluster needs Dask: install lotwise with its extra `dask`") from None

    try:
        client = Client(address, set_as_default=False)
    except ValueError:
        raise InputError(
            f"the scheduler's address is {address!r}; give one such as tcp://host:8786"
        ) from None
    with client:
        yield client.get_executor(pure=False)


def _next_done(futures: Collection[Future[Any]]) -> set[Future[Any]]:
    """Waits briefly: once polars has put in its signal handler, Ctrl-C no longer ends an open-ended wait."""
    return wait(futures, timeout=0.2, return_when=FIRST_COMPLETED).done


def _submit(executor: Executor, task: Callable[[], Any]) -> Future[Any]:
    try:
        return executor.submit(task)
    except BrokenExecutor as error:
        refused: Future[Any] = Future()
        refused.set_exception(error)
        return refused


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """A process started in this block inherits the mask, which covers it until its initializer has run."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # which would lift the mask if it started later
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


def _follow_the_parent(lifeline: Any) -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it: the system then closes the parent's pipe."""

    def end_with_the_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=end_with_the_parent, daemon=True).start()
