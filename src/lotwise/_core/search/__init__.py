"""Searches that change a plan item by item."""
