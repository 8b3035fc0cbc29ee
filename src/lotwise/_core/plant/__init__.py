"""A plant as C arrays, and passes down its bill of materials."""
