"""What each `method` of `plan` does with a search, under either objective."""

from collections.abc import Callable

from lotwise.planning.bound.alone import bound_alone
from lotwise.planning.earliest import is_earliest, optimize_earliest, sequence_earliest
from lotwise.planning.mip.scope import is_linear, is_modelled, refuse_unless_modelled
from lotwise.planning.mrp.priority import stepwise_plan
from lotwise.planning.optimize import bound_lone_items, optimize
from lotwise.planning.search import Search

_LINEAR_SHARE = 0.8  # of a time limit; a linear program that is cut short yields no plan
_TINY = 64  # item-periods; on these a short MIP settles what the search leaves open
_NODES = 1000  # for that MIP, and for the few binaries that stock and receipts bring into the linear case
# That MIP starts from a good plan. Nodes do not count HiGHS's nested searches, which took most of its time.
_SHORT = {
    "mip_max_nodes": _NODES,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_START_SHARE = 0.25  # of a time limit, for the plan that starts the MIP
_START_SECONDS, _START_SECONDS_PER_CELL = 1.0, 5e-4  # and at most, so that a small plant is proved soon


def _optimize(search: Search) -> None:
    plant = search.plant
    linear = is_linear(search.network)
    tiny = plant.demand.size <= _TINY and not plant.rule[~plant.phantom].any() and not is_earliest(search)
    if not (linear or (tiny and is_modelled(search.network))):
        _search(search)
    elif linear and (plant.resources or is_earliest(search)):
        search.offer(stepwise_plan(search).flow)
        with search.share_of_time(_LINEAR_SHARE):
            _solve_exactly(search, linear=True, mip_max_nodes=_NODES)
        if not (search.proved or search.infeasible):
            _search(search)
    else:
        # Here the search often proves its plan long before the program would.
        with search.share_of_time(1 - _LINEAR_SHARE):
            _search(search)
        if not search.proved:
            solve_briefly(search)


def _search(search: Search) -> None:
    if not search.effort:
        bound_alone(search)
    elif is_earliest(search):
        search.offer(stepwise_plan(search).flow)
        optimize_earliest(search, optimize)
    else:
        optimize(search)


def _sequential(search: Search) -> None:
    bound_lone_items(search)
    if is_earliest(search):
        sequence_earliest(search)


def _priority(search: Search) -> None:
    bound_lone_items(search)
    search.adopt(stepwise_plan(search))


def _mip(search: Search) -> None:
    refuse_unless_modelled(search.network)
    linear = is_linear(search.network)
    if linear:
        search.offer(stepwise_plan(search).flow)
    else:
        most_seconds = _START_SECONDS + _START_SECONDS_PER_CELL * search.plant.demand.size
        with search.share_of_time(_START_SHARE, most_seconds):
            _search(search)
    if is_earliest(search) or not search.proved:
        _solve_exactly(search, linear=linear)


def solve_briefly(search: Search) -> None:
    """The program, with a limit on its nodes."""
    _solve_exactly(search, linear=is_linear(search.network), **_SHORT)


def _solve_exactly(search: Search, *, linear: bool, **options: object) -> None:
    from lotwise.planning.mip.solve import solve_exactly  # loads HiGHS

    solve_exactly(search, linear=linear, **options)


METHODS: dict[str, Callable[[Search], None]] = {
    "optimize": _optimize,
    "sequential": _sequential,
    "priority": _priority,
    "mip": _mip,
}
