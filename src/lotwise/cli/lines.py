"""`lotwise serial`, `lotwise deliveries` and `lotwise stream`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import lotwise
from lotwise._types import Floats
from lotwise.cli.options import AsJson, Periods, Spelling
from lotwise.cli.progress import activity
from lotwise.cli.streams import show_json, warn
from lotwise.lines.printing import text_table
from lotwise.report.layout import console
from lotwise.report.wording import amount, counted, money, printable

if TYPE_CHECKING:
    from lotwise.tables.lines import LineTable

ROWS_SHOWN = 60

TablePath = Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV, xlsx or Parquet file.")]


@dataclass(frozen=True)
class Output:
    file: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.csv", help="Write the whole plan as a table."),
    ] = None
    as_json: AsJson = False

    def write(self, columns: Mapping[str, Any], source: Path) -> None:
        if self.file:
            from lotwise.tables.output.one_table import write_one_table

            write_one_table(columns, self.file.expanduser(), source)

    def show(
        self, headline: str, label: str, rows: Sequence[object], columns: list[tuple[str, Floats]]
    ) -> None:
        named = [(printable(name), values) for name, values in columns]
        table = text_table(label, named, lambda row: printable(str(rows[row])), ROWS_SHOWN)
        ending = f"Written to {self.file}" if self.file else "To write the whole plan, add -o FILE.csv."
        console().print(headline, "", table, "", ending, sep="\n", soft_wrap=True)


def serial(path: TablePath, *, output: Output, calendar: Periods) -> None:
    """Size the lots of stages in a line, exactly.

    Columns: stage, period, demand, setup_cost, holding_cost, and optionally unit_cost and backlog_cost.

    A blank stage or period means every one. List the stages upstream first, or number them.
    """
    from lotwise.tables.lines import read_serial

    table = read_serial(path, **asdict(calendar))
    warn(table.warnings)
    with activity("Planning"):
        plan = lotwise.solve_serial(**table.arguments)
    _report_plan(plan, table, {"demand": table.arguments["demand"]}, output, path)


def deliveries(
    path: TablePath,
    *,
    total: Annotated[float, typer.Option(metavar="X", help="The quantity to deliver over all periods.")],
    output: Output,
    calendar: Periods,
) -> None:
    """Make a total on stages in a line, and deliver it within each period's limits.

    Columns: stage, period, unit_cost, holding_cost, and optionally min_delivery and max_delivery.

    A blank stage or period means every one. List the stages upstream first, or number them.
    """
    from lotwise.tables.lines import read_deliveries

    table = read_deliveries(path, **asdict(calendar))
    warn(table.warnings)
    plan = lotwise.solve_deliveries(total, **table.arguments)
    _report_plan(plan, table, {"deliveries": plan.deliveries}, output, path)


def stream(
    path: TablePath,
    *,
    lot_size: Annotated[float, typer.Option(metavar="X", help="The lot's quantity.")] = 1,
    pauses: Annotated[int, typer.Option(metavar="0|1", help="How often a machine may pause.")] = 1,
    output: Output,
    spelling: Spelling,
) -> None:
    """Pass one lot through machines in a line, as quickly as possible.

    Columns: machine, time (for the whole lot), and optionally transfer_time. A row a machine, in order.
    """
    from lotwise.tables.lines import read_stream

    table = read_stream(path, **asdict(spelling))
    warn(table.warnings)
    lot = lotwise.stream_lot(**table.arguments, lot_size=lot_size, pauses=pauses)
    columns = {"start": lot.start, "split": lot.split, "pause": lot.pause, "finish": lot.finish}
    output.write({"machine": table.stages} | columns, path)
    if output.as_json:
        show_json({"makespan": lot.makespan, "machines": table.stages} | _lists(columns))
        return
    headline = f"Makespan {amount(lot.makespan)} on {counted(len(table.stages), 'machine')}"
    if lot.pause.any():
        unbroken = lotwise.stream_lot(**table.arguments, pauses=0).makespan
        headline += f", with {counted(int(np.count_nonzero(lot.pause)), 'pause')}; {amount(unbroken)} without"
    output.show(headline, "machine", table.stages, list(columns.items()))


def _report_plan(
    plan: lotwise.SerialPlan | lotwise.DeliveryPlan,
    table: "LineTable",
    leaving: dict[str, Floats],
    output: Output,
    source: Path,
) -> None:
    """`leaving` names what leaves the last stage in each period."""
    arrays = {"production": plan.production, "stock": plan.stock}
    if output.file:
        stages, periods = plan.production.shape
        output.write(
            {
                "stage": [name for name in table.stages for _ in range(periods)],
                "period": table.periods * stages,
            }
            | {name: values.ravel() for name, values in arrays.items()}
            | {name: np.pad(values, ((stages - 1) * periods, 0)) for name, values in leaving.items()},
            source,
        )
    if output.as_json:
        names = {
            "stages": table.stages,
            "periods": [t if isinstance(t, int) else str(t) for t in table.periods],
        }
        show_json({"cost": plan.cost, "breakdown": plan.breakdown} | names | _lists(arrays | leaving))
        return
    parts = ", ".join(f"{part} {money(cost)}" for part, cost in plan.breakdown.items() if cost)
    headline = f"Least cost {money(plan.cost)}{f' ({parts})' if parts else ''}\nWhat each stage makes:"
    columns = [
        *zip(table.stages, plan.production, strict=True),
        *leaving.items(),
        ("end stock", plan.stock[-1]),
    ]
    output.show(headline, "period", table.periods, columns)


def _lists(arrays: Mapping[str, Floats]) -> dict[str, Any]:
    return {name: values.tolist() for name, values in arrays.items()}
