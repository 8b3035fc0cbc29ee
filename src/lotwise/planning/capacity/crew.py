"""Runs several searches side by side."""

from collections.abc import Callable, Sequence
from threading import Event
from typing import TypeVar

from lotwise.planning.search import Search

Job = TypeVar("Job")

_UNTIMED = 2  # without a time limit, whatever the threads, so that those cannot change the plan
_MOST = 32
_THREADED_FROM = 2e7  # work; below this, starting threads costs more than it saves


class Crew:
    """`busy` says whether something else has one of the search's threads."""

    def __init__(self, search: Search, busy: Callable[[], bool] = lambda: False) -> None:
        self._search, self._busy = search, busy

    def size(self, work: float) -> int:
        """How many searches, of that much work each, to run now."""
        if work < _THREADED_FROM:
            return 1
        if self._search.time_limit is None:
            return _UNTIMED
        return min(max(self._search.threads - self._busy(), 1), _MOST)

    def run(self, task: Callable[[Job, Event], None], jobs: Sequence[Job]) -> None:
        """The task must release the GIL, and return once its event is set, which Ctrl-C does."""
        stop = Event()
        if min(self._search.threads, len(jobs)) == 1:
            for job in jobs:
                task(job, stop)
            return
        from concurrent.futures import ThreadPoolExecutor, wait  # slow to import

        with ThreadPoolExecutor(min(self._search.threads, len(jobs))) as pool:
            try:
                running = [pool.submit(task, job, stop) for job in jobs]
                while wait(running, timeout=0.1).not_done:
                    pass
            finally:
                stop.set()
        for each in running:
            each.result()
