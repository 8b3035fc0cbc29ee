"""The search across the levels of a bill of materials."""
