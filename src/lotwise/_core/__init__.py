"""The compiled kernels. Private: their arguments are not validated."""
