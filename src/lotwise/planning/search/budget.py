"""What one step may spend. The unit of work is about a second on one core, and is counted, never timed."""

import math
from dataclasses import dataclass, replace

from lotwise.planning.model.kernel_times import slowness
from lotwise.planning.search.state import Search

CELL = 2e-8  # the work of one item-period in the basic kernel, with what a search does around it
EPOCH = 0.02  # between looks at the clock and for Ctrl-C
_CALL = 1.5e-4  # of a pass from Python
_LAG = 0.3  # counted work sets the pace until the clock has used this share of the time that is left


@dataclass(frozen=True)
class Budget:
    """So much work, or else the time until the search's clock reads `until`. The other is inf.

    A time limit ends either. Counted work goes the same way on any machine, unless that limit is near.
    """

    search: Search
    work: float
    until: float
    began: float  # these two are the search's clock and work then
    done: float
    speed: float = 1.0  # work a second, on one thread

    @classmethod
    def of_work(cls, search: Search, work: float) -> "Budget":
        return cls(search, work, math.inf, search.elapsed, search.work)

    @property
    def is_timed(self) -> bool:
        return self.until < math.inf

    def expected(self, threads: int = 1) -> float:
        """The work that there is room for, if so many threads can share it."""
        seconds = max(self.until - self.began, 0.0)
        return min(self.work, seconds * self.speed * min(threads, self.search.threads))

    def part(self, share: float) -> "Budget":
        """That share of the whole, from now."""
        search = self.search
        if not self.is_timed:
            return Budget.of_work(search, share * self.work)
        until = min(search.elapsed + share * (self.until - self.began), self.until)
        return replace(self, until=until, began=search.elapsed, done=search.work)

    def rest(self) -> "Budget":
        if self.is_timed:
            return self.part(1)
        return Budget.of_work(self.search, max(self.work - (self.search.work - self.done), 0))

    def at_most(self, work: float, threads: int = 1) -> "Budget":
        return Budget.of_work(self.search, work) if work < self.expected(threads) else self

    def progress(self, reserve: float = 0.0) -> float:
        """The share that is spent; 1 when it is time to stop, `reserve` seconds early."""
        search, now = self.search, self.search.elapsed
        left = min(self.until - now, math.inf if search.remaining is None else search.remaining) - reserve
        if left <= 0 or search.proved or search.work - self.done >= self.work:
            return 1.0
        by_clock = (now - self.began) / (now - self.began + left)
        if self.is_timed:
            return by_clock
        return max((search.work - self.done) / self.work, (by_clock - _LAG) / (1 - _LAG))

    def allows(self) -> bool:
        return self.progress() < 1


def temperature(progress: float, hottest: float, coolest: float) -> float:
    """The one cooling schedule: geometric, and on down to nothing in the last tenth."""
    return hottest * (coolest / (hottest or 1)) ** progress * min(10 * (1 - progress), 1)


def pass_work(search: Search) -> float:
    """Of sizing every item once, and pricing the plan."""
    periods = len(search.plant.periods)
    return _CALL + 1.5 * CELL * periods * float(slowness(search.network.features, periods).sum())
