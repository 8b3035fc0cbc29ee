"""`past_due="delay"`: demand waits for parts and machines. The dates are settled first, then the lots."""
