"""How long a stretch of search lasts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from lotwise.planning.search import Search

WORK_PER_SECOND = 6e8  # roughly; the kernels count work in units of a nanosecond or two
_LONGEST_STEP = 2e6  # work between looks at the clock and for Ctrl-C


@dataclass(frozen=True)
class Budget:
    """So much work or so many seconds, whichever is spent first. One of them may be inf."""

    work: float
    seconds: float

    def __mul__(self, share: float) -> "Budget":
        return Budget(share * self.work, share * self.seconds)

    @property
    def expected_work(self) -> float:
        return min(self.work, WORK_PER_SECOND * self.seconds)


class Stint:
    """An effort under way."""

    def __init__(self, search: Search, effort: Budget) -> None:
        self._search, self.effort = search, effort
        self._began = search.elapsed
        self._reserved = self._progress = 0.0
        self.step = int(min(effort.expected_work / 100 + 1, _LONGEST_STEP))

    def reserve(self, times: float) -> None:
        """Keeps back, for finishing, so many times as long as starting has taken."""
        self._reserved = times * (self._search.elapsed - self._began)

    def progress(self, work: float) -> float:
        """The share that is spent after that much work; 1 or more when it is time to stop."""
        spent = self._search.elapsed - self._began
        left = min(self.effort.seconds - spent, seconds_left(self._search)) - self._reserved
        over = left <= 0 or self._search.proved
        self._progress = progress = 1.0 if over else max(work / self.effort.work, spent / (spent + left))
        return progress

    def stages(self, count: int) -> Iterator[float]:
        """The progress at which each of so many equal stages ends, skipping those already passed."""
        return (end for stage in range(count) if self._progress < (end := (stage + 1) / count))


def seconds_left(search: Search) -> float:
    remaining = search.remaining
    return math.inf if remaining is None else remaining
