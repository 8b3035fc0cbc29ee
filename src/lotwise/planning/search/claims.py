"""The one gate for what is proved about a plant. Every claim is held against every plan that is kept."""

import math
import warnings

from lotwise.planning.model.schedule import Schedule

PROVED = 1e-6  # a plan this near its bound, relatively, is optimal; it is also HiGHS's tolerance


class FalseProofWarning(RuntimeWarning):
    """A plan contradicts what was proved: a fault in lotwise. The tests make this an error."""


class Claims:
    """A claim that a plan refutes is withdrawn with a warning, and none is taken after it."""

    def __init__(self, usual_cost: float) -> None:
        self.bound: float | None = None  # on the cost of any plan that fits and ranks no worse than the best
        self.infeasible = False  # that no plan fits, with or without the items' rules
        self._noise = 1e-9 * usual_cost  # rounding that a bound may hold where the best plan costs nothing
        self._refuted = False

    def raise_bound(self, bound: float, best: Schedule) -> bool:
        """Whether the bound was higher than the one before."""
        if self._refuted or not math.isfinite(bound) or (self.bound is not None and bound <= self.bound):
            return False
        self.bound = max(float(bound), 0.0)
        self.confront(best)
        return True

    def prove_infeasible(self, best: Schedule) -> None:
        self.infeasible = not self._refuted
        self.confront(best)

    def allows(self, bound: float, plan: Schedule) -> bool:
        """Whether the plan's cost reaches that bound, rounding apart."""
        return bound <= plan.cost * (1 + PROVED) + self._noise

    def proves(self, plan: Schedule) -> bool:
        fits = plan.status == "feasible"
        return fits and self.bound is not None and plan.cost - self.bound <= PROVED * plan.cost

    def confront(self, plan: Schedule) -> None:
        if plan.status != "feasible":  # the claims are about plans that fit
            return
        if self.infeasible:
            self._withdraw("a plan fits a plant that was proved infeasible")
        elif self.bound is not None and not self.allows(self.bound, plan):
            self._withdraw(f"a plan costs {plan.cost!r}, below the proved bound of {self.bound!r}")
        elif self.bound is not None and self.bound > plan.cost:  # by rounding alone
            self.bound = plan.cost

    def _withdraw(self, fault: str) -> None:
        self.bound, self.infeasible, self._refuted = None, False, True
        message = f"internal error: {fault}. The plan is valid, but nothing is claimed of it"
        warnings.warn(message, FalseProofWarning, stacklevel=2)
