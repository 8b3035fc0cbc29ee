"""For comparing methods: generated and published instances, models for other solvers, and benchmarks."""
