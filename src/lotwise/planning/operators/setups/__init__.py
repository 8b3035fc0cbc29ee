"""Annealing the setups, with a linear program for the quantities."""
