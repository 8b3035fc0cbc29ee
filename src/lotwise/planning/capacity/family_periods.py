"""A first choice of the periods in which each family is set up, from the Lagrangian relaxation."""

from dataclasses import replace

import numpy as np

from lotwise._types import Flags, Floats
from lotwise.planning.model.families import Families
from lotwise.planning.model.plant import RULES, Plant
from lotwise.planning.model.timing import release_periods


def rounded_periods(plant: Plant, shares: Floats, orders: Floats, phase: float) -> Flags:
    """(families, periods). The members' shares and average orders say how far a family is set up in each.

    It gets a setup whenever those add up to one more, so whole ones stay where they are.
    """
    families, periods = plant.families, len(plant.periods)
    release = release_periods(plant.lead_time[families.member], periods)
    used = np.zeros((len(families), periods))
    np.add.at(used, (families.family[:, None], release), (shares * orders)[families.member])
    return np.diff(np.floor(used.cumsum(axis=1) + phase), axis=1, prepend=0) > 0


def without_families(plant: Plant, periods_open: Flags, prices: Floats) -> Plant:
    """Outside its family's periods, each order pays for the whole setup, with its time at those prices."""
    families = plant.families
    fee = np.repeat(families.setup_cost[:, None], len(plant.periods), axis=1)
    np.add.at(fee, families.line_family, families.setup_time[:, None] * prices[families.resource])
    release = release_periods(plant.lead_time[families.member], len(plant.periods))
    setup_cost = plant.setup_cost + np.zeros_like(plant.demand)
    charged = plant.rule[families.member, None] == RULES.index("optimize")
    setup_cost[families.member] += (fee * ~periods_open)[families.family[:, None], release] * charged
    return replace(plant, setup_cost=setup_cost, families=Families())
