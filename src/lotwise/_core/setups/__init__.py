"""The search over setups, with a linear program for the quantities."""
