"""Production lines."""
