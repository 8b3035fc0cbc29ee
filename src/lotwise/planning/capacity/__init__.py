"""Plans that fit the resources: price capacity, then repair and improve."""

from lotwise.planning.capacity.fit import fit_capacity

__all__ = ["fit_capacity"]
