"""A line on standard error that shows what a long run is doing. It appears only on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import lotwise
from lotwise.planning.model.plant import Plant
from lotwise.planning.model.schedule import Progress, Schedule
from lotwise.report.layout import console
from lotwise.report.wording import amount, gap_percent, money


@contextmanager
def activity(title: str) -> Iterator[Callable[[str], None]]:
    """Shows `title` and the time spent until the block ends. Gives a function that adds a detail."""
    terminal = console(stderr=True)
    if not terminal.is_interactive:
        yield lambda detail: None
        return

    from rich import progress

    parts = progress.SpinnerColumn(), title, progress.TimeElapsedColumn(), "{task.description}"
    with progress.Progress(*parts, console=terminal, transient=True, redirect_stdout=False) as line:
        task = line.add_task("", total=None)
        yield lambda detail: line.update(task, description=detail)


def plan_with_progress(plant: Plant, **options: Any) -> Schedule:
    with activity("Planning") as show_detail:
        return lotwise.plan(plant, **options, progress=lambda state: show_detail(_standing(state)))


def _standing(state: Progress) -> str:
    text = f"cost {money(state.cost)}"
    if state.overload:
        text += f", overload {amount(state.overload)}"
    elif state.gap is not None:
        text += f", gap {gap_percent(state.gap)}"
    return f"{text} (Ctrl-C keeps this plan)"
