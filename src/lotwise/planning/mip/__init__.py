"""A whole plant as a linear or integer program. All its modules but `scope` load HiGHS."""
