"""The driver, its budget and parameters, the best plan, and what is claimed of it."""

from lotwise.planning.search.state import Search

__all__ = ["Search"]
