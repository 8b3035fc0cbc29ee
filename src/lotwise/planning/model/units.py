"""A plant in other units, for solvers whose tolerances are absolute."""

from dataclasses import replace

from lotwise._types import Floats
from lotwise.planning.model.plant import Plant


def restated(plant: Plant, unit: Floats, hour: float, money: float) -> Plant:
    """Each item's quantities in its `unit`, which is (items, 1); time in `hour`s and cost in `money`."""
    bom, routing, each = plant.bom, plant.routing, unit[:, 0]
    families = plant.families
    return replace(
        plant,
        demand=plant.demand / unit,
        receipts=plant.receipts / unit,
        min_stock=plant.min_stock / unit,
        max_stock=plant.max_stock / unit,
        initial_stock=plant.initial_stock / each,
        min_lot=plant.min_lot / each,
        lot_multiple=plant.lot_multiple / each,
        setup_cost=plant.setup_cost / money,
        startup_cost=plant.startup_cost / money,
        unit_cost=plant.unit_cost * unit / money,
        holding_cost=plant.holding_cost * unit / money,
        backlog_cost=plant.backlog_cost * unit / money,
        overtime_cost=plant.overtime_cost * hour / money,
        capacity=plant.capacity / hour,
        bom=replace(bom, quantity=bom.quantity * each[bom.parent] / each[bom.component]),
        routing=replace(
            routing,
            unit_time=routing.unit_time * each[routing.item] / hour,
            setup_time=routing.setup_time / hour,
        ),
        families=replace(
            families, setup_cost=families.setup_cost / money, setup_time=families.setup_time / hour
        ),
    )
