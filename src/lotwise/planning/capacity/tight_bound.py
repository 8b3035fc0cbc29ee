"""Decides whether a plant gets the bound of its mixed-integer model, which sees that lots must fit."""

from collections.abc import Iterator
from contextlib import contextmanager

from lotwise.planning.capacity.workers import Workers
from lotwise.planning.mip.scope import is_modelled
from lotwise.planning.search import Search

_FEWEST, _MOST, _MOST_UNTIMED = 65, 12_000, 2_500  # item-periods; a smaller plant gets the whole program
_SECONDS = 2e-5  # for the relaxation, times item-periods to the power 1.5
_SHARE, _SHARE_ALONE = 0.3, 0.15  # of a time limit, with a thread to spare and without
_GAP, _GAP_ALONE = 0.01, 0.05  # below these the time is better spent on the plan


@contextmanager
def tight_bound(search: Search) -> Iterator[Workers]:
    """Seeks the bound beside the other workers. Without a time limit it is taken only at the end."""
    cells, remaining = search.plant.demand.size, search.remaining
    is_alone = search.threads == 1 and remaining is not None
    seconds = None if remaining is None else remaining * (_SHARE_ALONE if is_alone else _SHARE)
    bound = search.claims.bound or 0
    is_close = search.best.status == "feasible" and search.best.cost <= bound * (
        1 + (_GAP_ALONE if is_alone else _GAP)
    )
    is_quick = (
        cells <= _MOST_UNTIMED * search.effort
        if seconds is None
        else cells <= _MOST and _SECONDS * cells**1.5 <= seconds
    )
    if is_close or search.infeasible or cells < _FEWEST or not is_quick or not is_modelled(search.network):
        yield Workers(search)
        return
    from lotwise.planning.mip.root_bound import RootBound  # loads HiGHS

    root = RootBound(search, seconds)
    try:
        yield Workers(search, None if seconds is None else root)
        if seconds is None and not search.proved:
            root.wait()
    finally:
        root.stop()
        root.collect()
