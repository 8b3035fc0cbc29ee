"""What `lotwise check` shows of each file."""

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from lotwise.report.layout import columns
from lotwise.report.wording import amount, counted, printable
from lotwise.tables.intake.accounts import Account


def account_summary(account: Account) -> RenderableType:
    uses = columns("<", "<")
    passed: dict[str, list[str]] = {"harmless": [], "ignored, as the settings say": [], "ignored": []}
    for heading, use in account.columns.items():
        if use in passed:
            passed[use].append(heading)
        else:
            uses.add_row(printable(heading), printable(use))
    left_out = ", ".join(f"{count:,} {reason}" for reason, count in account.rows_left_out.items())
    totals = ", ".join(f"{name} {amount(value)}" for name, value in account.totals.items())
    lines = [
        *(f"{use.capitalize()}: {', '.join(headings)}" for use, headings in passed.items() if headings),
        f"{counted(account.rows_read, 'row')}: {account.rows_kept:,} kept"
        + (f"; left out {left_out}" if left_out else ""),
        *([f"Totals: {totals}"] if totals else []),
    ]
    system = f" ({account.system})" if account.system else ""
    title = Text.assemble((printable(account.source), "bold"), f" is {account.table}{system}")
    return Group(title, Padding(Group(uses, *map(printable, lines)), (0, 0, 0, 2), expand=False), "")
