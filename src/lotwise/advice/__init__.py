"""A `Schedule` in the planner's terms: dated orders, records, pegging, messages and a summary."""
