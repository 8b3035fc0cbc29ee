"""One item, or a batch of them."""
