"""The tight model's bound, found beside the search: its linear relaxation, and then HiGHS's own cuts."""

from dataclasses import replace
from threading import Event, Thread
from typing import Any

from lotwise.planning.mip.model import Answer, PlantModel
from lotwise.planning.search import Search

_MOST_AWAITED = 100_000  # entries, of a relaxation that the search would have to wait for
# The search finds the plans. All the time here goes to the bound.
_OPTIONS: dict[str, Any] = {
    "mip_max_nodes": 2000,
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class RootBound:
    """Starts at once, on a thread of its own if the search has one to spare.

    Without `seconds` it solves only the relaxation, whose result does not depend on the clock.
    """

    def __init__(self, search: Search, seconds: float | None) -> None:
        self._search, self._stop = search, Event()
        self._answers: list[Answer] = []
        self._until = None if seconds is None else search.elapsed + seconds
        relaxed = PlantModel(search, solver="ipm")
        relaxed.relax()
        whole = PlantModel(search, **_OPTIONS) if seconds is not None and search.threads > 1 else None
        self._thread = Thread(target=self._solve, args=(relaxed, whole), name="root bound")
        if whole is None and relaxed.size > _MOST_AWAITED:
            return
        if search.threads > 1:
            self._thread.start()
        else:
            self._solve(relaxed, whole)

    def is_running(self) -> bool:
        return self._thread.is_alive()

    def collect(self) -> None:
        """Hands the search what has been found so far."""
        search = self._search
        while self._answers:
            answer = self._answers.pop(0)
            if answer.flow is not None:
                search.offer(answer.flow)
            if search.best.status != "feasible" or search.claims.allows(answer.bound, search.best):
                search.raise_bound(answer.bound)

    def wait(self) -> None:
        while self._thread.is_alive():
            self._thread.join(0.1)  # Ctrl-C may not end a wait that has no timeout

    def stop(self) -> None:
        self._stop.set()

    def _solve(self, relaxed: PlantModel, whole: PlantModel | None) -> None:
        seconds = self._seconds()
        if whole is not None and seconds:  # a relaxation that is cut short yields nothing
            seconds *= 2.5
        answer = relaxed.solve(seconds, watch=lambda _: self._stop.is_set())
        self._answers.append(replace(answer, flow=None))
        if whole is not None and answer.status == "optimal" and self._seconds() and not self._stop.is_set():
            start = self._search.best.flow if self._search.best.status == "feasible" else None
            self._answers.append(
                whole.solve(self._seconds(), start=start, watch=lambda _: self._stop.is_set())
            )

    def _seconds(self) -> float | None:
        return None if self._until is None else max(self._until - self._search.elapsed, 0.0)
