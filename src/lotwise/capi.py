"""The single-item kernels as ctypes functions, which Numba can call from `@njit` code.

They are those of `lotwise.h`, and take an array as its address, `array.ctypes.data`. Keep every array that
`set_term` was given alive until `destroy`.

>>> import numpy as np
>>> demand, setup_cost, holding_cost = np.array([10.0, 10, 0, 40]), np.array([50.0]), np.array([1.0])
>>> production, cost = np.empty(4), np.empty(1)
>>> problem = create(1, 4)
>>> for term, values in (DEMAND, demand), (SETUP_COST, setup_cost), (HOLDING_COST, holding_cost):
...     assert set_term(problem, term, values.ctypes.data, 1, len(values)) == OK
>>> solve(problem, production.ctypes.data, 0, 0, cost.ctypes.data) == OK
True
>>> destroy(problem)
>>> production, cost
(array([20.,  0.,  0., 40.]), array([110.]))
"""

from ctypes import CFUNCTYPE, c_int, c_size_t, c_ssize_t

from lotwise._core.single.capi import ADDRESSES, CAPSULE
from lotwise._core.single.tables import TERMS

_API = CAPSULE  # what `lotwise_import` looks for
_ADDRESS = c_size_t  # Numba can compare it with 0, store it and pass it on, unlike a c_void_p

(
    DEMAND, SETUP_COST, HOLDING_COST, UNIT_COST, FIXED_SETUPS, BACKLOG_COST, STARTUP_COST, LOST_SALE_COST,
    CAPACITY, MIN_STOCK, MAX_STOCK, INITIAL_STOCK, INITIAL_SETUP, FINAL_BACKLOG, MIN_LOT, LOT_MULTIPLE,
    MAX_LOT, SHELF_LIFE, PRICE_BREAKS,
) = range(len(TERMS))  # fmt: skip
OK, INFEASIBLE, UNBOUNDED, UNSOLVED, INVALID = range(5)

create = CFUNCTYPE(_ADDRESS, c_ssize_t, c_ssize_t)(ADDRESSES["create"])
set_term = CFUNCTYPE(c_int, _ADDRESS, c_int, _ADDRESS, c_ssize_t, c_ssize_t)(ADDRESSES["set_term"])
solve = CFUNCTYPE(c_int, *[_ADDRESS] * 5)(ADDRESSES["solve"])
setup_sensitivity = CFUNCTYPE(c_int, *[_ADDRESS] * 3)(ADDRESSES["setup_sensitivity"])
destroy = CFUNCTYPE(None, _ADDRESS)(ADDRESSES["destroy"])
