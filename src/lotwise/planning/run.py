"""One search of one plant, from the options of `plan` to a schedule."""

from collections.abc import Callable
from dataclasses import dataclass

from lotwise.planning.earliest import by_overload_then_finish
from lotwise.planning.methods import METHODS
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Progress, Schedule
from lotwise.planning.search import Search, by_overload_then_cost

OBJECTIVES = {"cost": by_overload_then_cost, "earliest": by_overload_then_finish}


@dataclass(frozen=True)
class Run:
    method: str
    objective: str
    time_limit: float | None
    seed: int
    threads: int
    progress: Callable[[Progress], object] | None = None
    needs_bound: bool = True  # a replay does not, where that would take a search of its own

    def begin(self, plant: Plant, shown: Callable[[Schedule], Schedule] | None = None) -> Search:
        search = Search(
            plant,
            time_limit=self.time_limit,
            seed=self.seed,
            threads=self.threads,
            progress=self.progress,
            shown=shown,
        )
        search.rank = OBJECTIVES[self.objective]
        return search

    def complete(self, search: Search) -> Schedule:
        method, objective = self.method, self.objective
        try:
            METHODS[method](search)
        except KeyboardInterrupt:
            return search.result(method, objective, "interrupt")
        cut_short = search.expired and method != "priority" and (method, objective) != ("sequential", "cost")
        return search.result(method, objective, "time_limit" if cut_short else None)
