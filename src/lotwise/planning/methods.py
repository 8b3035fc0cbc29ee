"""What each `method` of `plan` does with a search, under either objective."""

from collections.abc import Callable

from lotwise.planning.bounds.lagrangian import bound_lone_items
from lotwise.planning.earliest import is_earliest, optimize_earliest, sequence_earliest
from lotwise.planning.mip.scope import is_linear, refuse_unless_modelled
from lotwise.planning.operators.priority import stepwise_plan
from lotwise.planning.operators.programs import solve_linear, solve_program
from lotwise.planning.optimize import optimize
from lotwise.planning.search import Search

_LINEAR_SHARE = 0.8  # of a time limit; a linear program that is cut short yields no plan


def _optimize(search: Search, *, uses_the_time: bool = True) -> None:
    if not is_earliest(search):
        optimize(search, uses_the_time=uses_the_time)
        return
    search.offer(stepwise_plan(search).flow)
    if is_linear(search.network):
        with search.share_of_time(_LINEAR_SHARE):
            solve_linear(search)
        if search.proved or search.infeasible:
            return
    optimize_earliest(search, lambda trial: optimize(trial, uses_the_time=uses_the_time))


def _sequential(search: Search) -> None:
    bound_lone_items(search)
    if is_earliest(search):
        sequence_earliest(search)


def _priority(search: Search) -> None:
    bound_lone_items(search)
    search.adopt(stepwise_plan(search))


def _mip(search: Search) -> None:
    """It starts from the plan of `optimize`, so it gives no worse a one."""
    refuse_unless_modelled(search.network)
    _optimize(search, uses_the_time=False)
    if not (search.proved and (search.finish_proved or not is_earliest(search))):
        solve_program(search)


METHODS: dict[str, Callable[[Search], None]] = {
    "optimize": _optimize,
    "sequential": _sequential,
    "priority": _priority,
    "mip": _mip,
}
