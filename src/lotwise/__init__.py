"""Exact lot sizing and optimised MRP: what to make, when and how much, at least cost."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lotwise._errors import InfeasibleError, InputError
from lotwise.lines.concave import PiecewiseLinear
from lotwise.lines.deliveries import solve_deliveries
from lotwise.lines.results import DeliveryPlan, SerialPlan, StreamedLot
from lotwise.lines.serial import solve_serial
from lotwise.lines.streaming import stream_lot
from lotwise.single.evaluate import evaluate
from lotwise.single.rules import apply_rule
from lotwise.single.solution import Solution
from lotwise.single.solve import solve
from lotwise.single.solver import Solver
from lotwise.single.stock_limits import tighten_stock_limits

if TYPE_CHECKING:
    from lotwise._plan import plan
    from lotwise.advice.pegging.trace import trace
    from lotwise.advice.simulation import Simulation
    from lotwise.advice.tables import to_tables
    from lotwise.example import example_plant, write_example
    from lotwise.planning.model.plant import Plant
    from lotwise.planning.model.schedule import Schedule
    from lotwise.report.plots.envelope import plot_envelope
    from lotwise.report.plots.item import plot_item
    from lotwise.report.plots.load import plot_load
    from lotwise.report.plots.progress import plot_progress
    from lotwise.report.plots.serial import plot_serial
    from lotwise.report.plots.simulation import plot_simulation
    from lotwise.report.plots.stream import plot_stream
    from lotwise.report.writing import write_schedule
    from lotwise.scenarios import Scenarios, plan_scenarios
    from lotwise.scenarios.simulate import simulate
    from lotwise.tables.plants import plant_from_tables, read_plant

__version__ = "0.1.0"

# Loaded on first use, so that importing lotwise costs no more than NumPy and the kernels.
_LAZY = {
    "Plant": "lotwise.planning.model.plant",
    "Schedule": "lotwise.planning.model.schedule",
    "plant_from_tables": "lotwise.tables.plants",
    "read_plant": "lotwise.tables.plants",
    "plan": "lotwise._plan",
    "to_tables": "lotwise.advice.tables",
    "trace": "lotwise.advice.pegging.trace",
    "write_schedule": "lotwise.report.writing",
    "example_plant": "lotwise.example",
    "write_example": "lotwise.example",
    "plan_scenarios": "lotwise.scenarios",
    "Scenarios": "lotwise.scenarios",
    "simulate": "lotwise.scenarios.simulate",
    "Simulation": "lotwise.advice.simulation",
    "plot_envelope": "lotwise.report.plots.envelope",
    "plot_item": "lotwise.report.plots.item",
    "plot_load": "lotwise.report.plots.load",
    "plot_progress": "lotwise.report.plots.progress",
    "plot_serial": "lotwise.report.plots.serial",
    "plot_simulation": "lotwise.report.plots.simulation",
    "plot_stream": "lotwise.report.plots.stream",
}
_LAZY_MODULES = ("reference",)

__all__ = [
    "DeliveryPlan",
    "InfeasibleError",
    "InputError",
    "PiecewiseLinear",
    "Plant",
    "Scenarios",
    "Schedule",
    "SerialPlan",
    "Simulation",
    "Solution",
    "Solver",
    "StreamedLot",
    "apply_rule",
    "evaluate",
    "example_plant",
    "plan",
    "plan_scenarios",
    "plant_from_tables",
    "plot_envelope",
    "plot_item",
    "plot_load",
    "plot_progress",
    "plot_serial",
    "plot_simulation",
    "plot_stream",
    "read_plant",
    "simulate",
    "solve",
    "solve_deliveries",
    "solve_serial",
    "stream_lot",
    "tighten_stock_limits",
    "to_tables",
    "trace",
    "write_example",
    "write_schedule",
]


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return import_module(f"lotwise.{name}")
    if name in _LAZY:
        return getattr(import_module(_LAZY[name]), name)
    raise AttributeError(f"module 'lotwise' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_LAZY_MODULES])
