"""`optimize` for a plant with routing or families: prices, a plan built from them, and its improvement."""

import numpy as np

from lotwise.planning.bound.relaxation import Relaxation
from lotwise.planning.capacity.budget import Budget, seconds_left
from lotwise.planning.capacity.neighbourhoods import is_one_subplant
from lotwise.planning.capacity.passes import USUAL_WORK, Passes, in_doubt
from lotwise.planning.capacity.postponement import firm_plant, postpone, waiting_items
from lotwise.planning.capacity.prices import usable_prices
from lotwise.planning.capacity.proof import outruns_capacity
from lotwise.planning.capacity.shifting import shift, sweep_work
from lotwise.planning.capacity.workers import Workers
from lotwise.planning.mrp.priority import stepwise_plan
from lotwise.planning.search import Search

_ON_THE_BOUND = 6e7  # item-periods passed through a kernel


def fit_capacity(search: Search, relaxation: Relaxation) -> None:
    """Improves the search's plan and bound, and tries to prove an overload that remains unavoidable."""
    rounds = int(np.clip(_ON_THE_BOUND / (relaxation.round_effort + 1), 50, 1000) * search.effort**0.5)
    _construct(search)
    if in_doubt(search) and outruns_capacity(search):
        search.prove_infeasible()
    else:
        relaxation.climb(rounds, until=search.after(0.25))
    if not (search.proved or search.expired):
        Passes(search, relaxation, rounds).run()
    if search.infeasible:
        search.prices = None  # they grow without limit


def _construct(search: Search) -> None:
    """Where the plan is overloaded or ruined by overtime, offers those that can be built to fit directly."""
    best = search.best
    if best.status == "feasible" and best.breakdown["overtime"] <= best.cost / 2:
        return
    if waiting_items(search.plant).any():
        firm = Search(firm_plant(search.plant), time_limit=search.remaining, threads=search.threads)
        if in_doubt(firm):
            firm.effort = 0.1
            with firm.share_of_time(0.3):
                fit_capacity(firm, Relaxation(firm))
        postpone(search, firm.best)
    elif best.status == "feasible":
        search.offer(stepwise_plan(search).flow)
    elif len(search.plant.bom.parent) and not is_one_subplant(search.plant) and not outruns_capacity(search):
        _repair_soon(search)


def _repair_soon(search: Search) -> None:
    """On several levels prices take long to lead to a plan that fits, so a large plant first gets any."""
    prices, rng = (
        usable_prices(search, np.zeros_like(search.plant.capacity)),
        np.random.default_rng(search.seed),
    )
    effort = Budget(min(20 * sweep_work(search), USUAL_WORK), 0.5 * seconds_left(search))
    shift(search, search.best, prices, effort, rng, Workers(search), gently=True)
