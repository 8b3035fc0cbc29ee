"""One item, or a batch of independent items."""
