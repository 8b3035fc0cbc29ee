"""Which lines of a bill of materials hold for a plan: those of one version, valid throughout."""

from datetime import date, timedelta

import numpy as np
import polars as pl

from lotwise._types import Floats
from lotwise.tables.reading import Table
from lotwise.tables.reading.period_labels import full_year, parse_label
from lotwise.tables.reading.problems import ASK, Problem, Remedy, ask_option
from lotwise.tables.reading.session import option

_NEVER = date(2090, 1, 1)  # systems write 9999 or 2099 for no end
_SERIAL_ORIGIN = date(1899, 12, 30)
_DATES = ("valid_from", "valid_to", "void_from")
_CANONICAL = ("parent", "component", "quantity", "scrap", "site")


def bom_in_force(bom: Table, first_day: date | None, last_day: date | None) -> Table:
    """The lines that hold between these days, which are None where the periods have no dates."""
    return _one_version(valid_lines(bom, first_day, last_day)).select(_CANONICAL)


def is_dated(table: Table) -> bool:
    return any(column in table for column in _DATES)


def valid_lines(bom: Table, first_day: date | None, last_day: date | None) -> Table:
    """Of a bill of materials, or of a price list."""
    if not is_dated(bom):
        return bom
    # Without dates, a line holds if it has begun and will never end.
    first, last = (first_day or date.today()).toordinal(), (last_day or _NEVER).toordinal()
    early_start, late_start = _days(bom, "valid_from", -np.inf)
    ends = np.array([_days(bom, "valid_to", np.inf), np.subtract(_days(bom, "void_from", np.inf), 1)])
    early_end, late_end = ends.min(axis=0)
    is_voided = ends[1, 0] < ends[0, 0]
    is_valid = (late_start <= first) & (early_end >= last)
    is_void = (early_start > last) | (late_end < first) if first_day else np.zeros(len(bom), bool)
    for column, rows, is_open in (
        ("valid_from", late_start > first, early_start != late_start),
        ("valid_to", (late_start <= first) & ~is_voided, early_end != late_end),
        ("void_from", (late_start <= first) & is_voided, early_end != late_end),
    ):
        rows = rows & ~is_valid & ~is_void
        reason = f"may have the day or the month first; set {option('date_order')}"
        bom.reject(rows & is_open, column, reason, ask_option("date_order"))
        if (rows := rows & ~is_open).any():
            when = (
                f"within the plan, {first_day} to {last_day}"
                if first_day
                else "on a day that the periods do not tell"
            )
            bom.ask(
                rows,
                column,
                "validity",
                f"changes the {'bill of materials' if 'parent' in bom else 'price list'} {when}, "
                "but a plan has only one; plan with that of one "
                "day, or each stretch apart",
                Remedy({"valid_on": date.fromordinal(first)}, "if that day's lines may hold throughout"),
            )
    bom = bom.leave_out(is_void, "not valid in the plan")
    _reject_successors(bom.take(is_valid[~is_void]))
    return bom.without(*_DATES)


def _days(bom: Table, column: str, blank: float) -> tuple[Floats, Floats]:
    """The earliest and the latest day that each cell may be, which differ for 01/02/2027."""
    if column not in bom:
        return np.full(len(bom), blank), np.full(len(bom), blank)
    labels = bom.labels(column)
    orders = [bom.reading.date_order] if bom.reading.date_order else ["dmy", "mdy"]
    days = np.array([[_day(text, order, blank) for text in labels.distinct] for order in orders]).reshape(
        len(orders), -1
    )
    known = np.count_nonzero(~np.isnan(days), axis=1)
    days = days[known == known.max()]  # the orders that the column's own dates allow
    is_unknown = labels.spread(np.isnan(days).any(axis=0), False)
    if is_unknown.any():
        bom.reject(is_unknown, column, "is not a date")
    days = np.where(np.isnan(days), blank, days)
    return labels.spread(days.min(axis=0), blank), labels.spread(days.max(axis=0), blank)


def _day(text: str, order: str, blank: float) -> float:
    if not text.strip("0.-/ ") or text.startswith(("9999", "0001")):
        return blank
    label = parse_label(text)
    try:
        match label:
            case ("date", (year, month, day)):
                found = date(year, month, day)
            case ("dotted" | "unordered" as kind, fields):
                part = dict(zip("dmy" if kind == "dotted" and order == "mdy" else order, fields, strict=True))
                found = date(full_year(part["y"]), part["m"], part["d"])
            case ("number", (number,)) if 30_000 <= number < 2_958_466:
                found = _SERIAL_ORIGIN + timedelta(number)
            case _:
                return np.nan
    except ValueError:
        return np.nan
    return blank if found.year < 1900 else np.inf if found >= _NEVER else found.toordinal()


def _reject_successors(bom: Table) -> None:
    """A line that starts later than its twin, which never ends, may replace it or add to it."""
    if "parent" in bom and "valid_from" in bom and len(bom.labels("valid_from").distinct) > 1:
        keys = [name for name in ("parent", "component", "site", "version") if name in bom]
        lines = pl.DataFrame({name: bom.labels(name).codes for name in (*keys, "valid_from")})
        differs = (
            lines.select(pl.col("valid_from") != pl.col("valid_from").first().over(keys))
            .to_series()
            .to_numpy()
        )
        if differs.any():
            bom.reject(
                differs,
                "valid_from",
                "starts a second line for one parent and component; does it replace the first?",
                Remedy(
                    {"ignore": [bom.heading("valid_from")]},
                    "if they add up; else leave the old one out with unless",
                ),
            )


def _one_version(bom: Table) -> Table:
    """Of a parent's lists the default one holds, and equal ones count once."""
    if "version" not in bom or not len(bom):
        return bom
    site = bom.labels("site").codes if "site" in bom else 0
    lines = pl.DataFrame(
        {"parent": bom.labels("parent").codes.astype(np.int64) << 32 | site + 1}
        | {name: bom.labels(name).codes for name in ("version", "component")}
        | {name: bom.numbers(name, 0).round(12) for name in ("quantity", "scrap", "default")}
    ).with_row_index("row")
    parent, own = pl.col("parent"), pl.struct("parent", "version")
    is_spare = lines.select(
        pl.col("default").max().over(own) < pl.col("default").max().over(parent)
    ).to_series()
    lists = (
        lines.filter(~is_spare, pl.col("version") >= 0)
        .group_by("parent", "version", maintain_order=True)
        .agg(pl.col("row").first(), content=pl.struct("component", "quantity", "scrap").hash().sum())
        .with_columns(
            first=pl.col("row").first().over(parent),
            differs=pl.col("content") != pl.col("content").first().over(parent),
        )
    )
    rivals = lists.filter("differs").unique("parent", keep="first", maintain_order=True)
    names = bom.labels("version").per_row()

    def complaint(row: int, first: int) -> Problem:
        header = bom.origin(first, "component").cells.header
        where = {header.name(at): [ASK] for at in header.groups.get("version", ())[:1]}
        return Problem(
            "versions",
            bom.place(row, "parent"),
            f"{bom.value(row, 'parent')} has two bills of materials that differ: "
            f"{names[first]} ({bom.place(first, 'component')}) and {names[row]}; only one can hold",
            (Remedy({"where": where}, "with the ones to keep, for all parents"),) if where else (),
        )

    bom.reading.errors((complaint(*pair) for pair in rivals.select("row", "first").rows()), len(rivals))
    later = lists.filter(pl.col("row") != pl.col("first")).select("parent", "version", is_later=True)
    is_later = lines.join(later, on=["parent", "version"], how="left", maintain_order="left")[
        "is_later"
    ].fill_null(False)
    return bom.leave_out(is_spare.to_numpy(), "not the default version").leave_out(
        is_later.filter(~is_spare).to_numpy(), "repeats of a list"
    )
