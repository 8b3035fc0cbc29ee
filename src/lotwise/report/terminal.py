"""A plan on one screen."""

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from lotwise.advice.hints import hints
from lotwise.planning.model.schedule import Schedule
from lotwise.report import findings, replanning
from lotwise.report.layout import columns, paragraphs
from lotwise.report.wording import amount, money, printable

RESOURCES_SHOWN = 8
EXCEPTIONS_SHOWN = 3  # of each kind

_COLOURS = {"good": "green", "warn": "yellow", "bad": "red"}


def terminal_summary(schedule: Schedule) -> RenderableType:
    parts: list[RenderableType] = [_headline(schedule), *_changes(schedule), _costs(schedule)]
    if schedule.plant.resources:
        parts.append(_resources(schedule))
    notes = [Text.assemble(("Hint", "bold cyan"), f": {printable(hint)}") for hint in hints(schedule)]
    return paragraphs(*parts, *_exceptions(schedule), *notes)


def _headline(schedule: Schedule) -> Text:
    verdict, tone = findings.verdict(schedule)
    text = Text.assemble(
        (verdict, f"bold {_COLOURS[tone]}"),
        f" ({schedule.method}, {schedule.seconds:.1f} s)\n",
        findings.headline(schedule),
    )
    if stop := findings.early_stop(schedule):
        text.append(f"\n{stop}", "yellow")
    return text


def _changes(schedule: Schedule) -> list[RenderableType]:
    table = columns(">", "<")
    for reason in replanning.reasons(schedule):
        table.add_row(f"  {reason.total:,}", f"because {reason.text}: {printable(reason.items)}")
    changed = replanning.what_changed(schedule)
    return [Group(Text(changed), table) if table.rows else Text(changed)] if changed else []


def _costs(schedule: Schedule) -> Table:
    table = columns("<", ">", "<")
    table.add_row(Text("Cost", "bold"), Text(money(schedule.cost), "bold"), findings.proof(schedule))
    for part, cost in schedule.breakdown.items():
        if cost:
            table.add_row(f"  {part}", money(cost))
    for saving in findings.savings(schedule):
        table.add_row(saving.title, money(saving.size), saving.remark)
    return table


def _resources(schedule: Schedule) -> Table:
    table = columns("<Resource", ">Average load", ">Peak load", ">Overtime", ">Overload")
    for use in findings.resource_use(schedule, RESOURCES_SHOWN):
        shares = ["-" if share is None else f"{share:.0%}" for share in (use.average, use.peak)]
        times = amount(use.overtime), amount(use.overload)
        table.add_row(printable(use.name), *shares, *times, style="red" if use.overload else "")
    if len(schedule.load) > RESOURCES_SHOWN:
        table.add_row(f"and {len(schedule.load) - RESOURCES_SHOWN:,} more")
    return table


def _exceptions(schedule: Schedule) -> list[RenderableType]:
    """The worst few of each kind."""
    plant = schedule.plant
    parts: list[RenderableType] = []
    for kind in findings.worst_exceptions(schedule, EXCEPTIONS_SHOWN):
        table = columns("<", "<", "<")
        for row in kind.worst:
            name = plant.resources[row["resource"]] if row["item"] is None else plant.items[row["item"]]
            table.add_row(
                f"  {printable(name)}", str(plant.periods[row["period"]]), printable(row["message"])
            )
        shown = f", the worst {EXCEPTIONS_SHOWN} shown" if kind.total > EXCEPTIONS_SHOWN else ""
        parts.append(Group(Text.assemble((kind.title, "bold yellow"), f": {kind.total:,}{shown}"), table))
    if late := findings.backlog(schedule):
        parts.append(Text(late))
    return parts or [Text("Nothing is late or overloaded.")]
