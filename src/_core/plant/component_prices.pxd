# What an item's orders cost its components, as long as the components keep their setups.

from lotwise._core.plant.item_sizing cimport ItemSpace
from lotwise._core.plant.network cimport Network
from lotwise._core.single.item cimport Item


cdef struct ComponentPrices:
    # (items, periods)
    double* price
    double* fee  # may be NULL


cdef void charged_costs(const Network* net, Py_ssize_t i, ComponentPrices prices, double* unit,
                        double* setup) noexcept nogil
cdef void charge_components(const Network* net, Py_ssize_t i, ComponentPrices prices, Item* item,
                            ItemSpace* space) noexcept nogil
cdef void find_prices(const Network* net, Py_ssize_t i, const unsigned char* orders,
                      const double* gross, ComponentPrices prices) noexcept nogil
