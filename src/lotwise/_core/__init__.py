"""The compiled kernels. Private: their arguments are not validated."""

import lotwise._threads  # noqa: F401  (it notes the process that the thread pool belongs to)
