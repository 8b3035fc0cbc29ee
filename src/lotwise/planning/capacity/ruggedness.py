"""How hot a walk has to be. Where lots must pack, good plans lie far apart, and the gap is wide."""

from lotwise.planning.search import Search

_WIDE_GAP = 0.14  # of the cost that lot sizing can influence


def ruggedness(search: Search) -> float:
    """From 0, where the bound meets the best plan, to 1."""
    best = search.best
    stakes = best.cost - best.breakdown["unit"]
    gap = max(best.cost - (search.claims.bound or 0), 0.0)
    return min(gap / (_WIDE_GAP * stakes), 1.0) ** 2 if stakes > 0 else 0.0
