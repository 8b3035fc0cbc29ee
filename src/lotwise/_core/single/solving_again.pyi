from typing import Any

from numpy.typing import ArrayLike

from lotwise._core.single.tables import Tables
from lotwise.single.exact import OnInfeasible
from lotwise.single.solution import Solution

class SolvesAgain:
    _tables: Tables
    _method: str
    _on_infeasible: OnInfeasible
    _threads: int | None
    _token: object
    def solve(
        self,
        *,
        items: ArrayLike | None = None,
        out: Solution | None = None,
        on_infeasible: OnInfeasible | None = None,
        **changes: Any,
    ) -> Solution: ...
