"""What the kernels of every subject share."""
