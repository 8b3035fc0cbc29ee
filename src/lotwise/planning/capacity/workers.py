"""Runs several searches side by side."""

from collections.abc import Callable, Sequence
from threading import Event
from typing import TYPE_CHECKING

from lotwise.planning.search import Search

if TYPE_CHECKING:
    from lotwise.planning.mip.root_bound import RootBound

_UNTIMED = 2  # without a time limit, whatever the threads, so that those cannot change the plan
_MOST = 32
_THREADED_FROM = 2e7  # work; below this, starting threads costs more than it saves


class Workers:
    """The search's threads, one of which a helper may have."""

    def __init__(self, search: Search, helper: "RootBound | None" = None) -> None:
        self._search, self._helper = search, helper

    def size(self, work: float) -> int:
        """How many searches, of that much work each, to run now."""
        if work < _THREADED_FROM:
            return 1
        if self._search.time_limit is None:
            return _UNTIMED
        busy = self._helper is not None and self._helper.is_running()
        return min(max(self._search.threads - busy, 1), _MOST)

    def run(self, jobs: Sequence[Callable[[Event], None]]) -> None:
        """A job must release the GIL, and return once its event is set, which Ctrl-C does."""
        stop = Event()
        if self._helper is not None:
            self._helper.collect()
        if min(self._search.threads, len(jobs)) <= 1:
            for job in jobs:
                job(stop)
            return
        from concurrent.futures import ThreadPoolExecutor, wait  # slow to import

        with ThreadPoolExecutor(min(self._search.threads, len(jobs))) as pool:
            try:
                running = [pool.submit(job, stop) for job in jobs]
                while wait(running, timeout=0.1).not_done:
                    pass
            finally:
                stop.set()
        for each in running:
            each.result()
