"""The compiled kernels. Private: their arguments are not validated."""

import lotwise._threads  # noqa: F401  (it must see the process before a kernel loads OpenMP)
