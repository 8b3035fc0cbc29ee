"""Lower bounds and proofs, as operators of the search."""
