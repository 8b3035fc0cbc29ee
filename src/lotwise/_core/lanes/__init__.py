"""Blocks of items, one in each lane of a vector."""
