"""Price breaks in a mixed-integer program, for one item or a plant. Importing this loads HiGHS."""

import numpy as np

from lotwise._highs import ABSENT, Program
from lotwise._types import Floats, Ints


def add_price_tiers(
    program: Program, made: Ints, ordered: Ints, least: Floats, saved: Floats, largest: Floats
) -> Ints:
    """Lets a period's whole quantity lie in one tier, which gives back `saved` a unit. Returns the choices.

    `least` and `saved` have a leading axis of breaks; a least quantity of inf is no break.
    """
    is_reached = np.broadcast_to(least <= largest, (len(least), *made.shape))
    most = np.minimum(np.concatenate([least, np.full_like(least[:1], np.inf)]), largest)  # of each tier
    bought = program.columns(is_reached, "at_break(break,item,period)", cost=-saved)
    chosen = program.columns(is_reached, "tier(break,item,period)", upper=1, integer=True)
    for name, sign, limit in ("tier_from", -1, least), ("tier_to", 1, most[1:]):
        rows = program.rows(is_reached, f"{name}(break,item,period)", upper=0)
        program.add(rows, bought, sign)
        program.add(rows, chosen, -sign * limit)

    # What is left lies below the first break, in a period that chose no tier.
    has_tiers = (chosen != ABSENT).any(axis=0)
    one_tier = program.rows(has_tiers, "one_tier(item,period)", upper=0)
    rest = program.rows(has_tiers, "in_tiers(item,period)", lower=0)
    below = program.rows(has_tiers, "below_tiers(item,period)", upper=0)
    program.add(one_tier, chosen)
    program.add(one_tier, ordered, -1)
    for rows in rest, below:
        program.add(rows, made)
        program.add(rows, bought, -1)
    program.add(below, ordered, -most[0])
    program.add(below, chosen, most[0])
    return chosen
