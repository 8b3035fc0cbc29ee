"""Algorithms side by side: over growing horizons, and on given instances."""
