"""What can be read, but may not be what was meant: repeats, and codes that match no other table's."""

import polars as pl

from lotwise.tables.intake.naming import ITEM_COLUMNS, bare_codes
from lotwise.tables.intake.reader import Part
from lotwise.tables.intake.specs import BUY, NEEDS
from lotwise.tables.reading import Table
from lotwise.tables.reading.labels import distinct_of
from lotwise.tables.reading.problems import ASK, TOP, Remedy
from lotwise.tables.reading.session import listed, quoted
from lotwise.tables.reading.totals import IS_TOTAL


def raise_doubts(parts: list[Part], tables: dict[str, Table]) -> None:
    for name in (*NEEDS, "receipts"):
        if name in tables and len(tables[name].origins) > 1:
            _copied_lines(tables[name], [part for part in parts if part.name == name])
    needs = [tables[name] for name in NEEDS if name in tables]
    if not all("item" in table for table in needs):
        return
    demanded = _codes(*((table, "item") for table in needs))
    bom = tables.get("bom")
    listed_items = _codes((tables.get("items"), "item"))
    known = listed_items if len(listed_items) else pl.concat([demanded, _codes((bom, "component"))])
    for part in parts:
        for column in ITEM_COLUMNS if part.name != "items" else ():
            if column in part.table:
                _misspelt_codes(part, column, known, listed_items)
        if part.name in ("bom", "routing") and part.extract.filtered.any():
            _emptied_by_filters(part, tables, demanded)
        if not (len(part.table) and len(demanded)):
            continue
        if part.name == "bom":
            _stray_parents(part, tables, demanded, listed_items)
        elif part.name == "stock" or (part.name == "items" and part.extract.is_doubtful):
            others = [demanded, _codes((bom, "parent"), (bom, "component"))]
            _stray_items(part, [*others, *([listed_items] if part.name == "stock" else [])])


def _codes(*columns: tuple[Table | None, str]) -> pl.Series:
    found = [table.labels(name).distinct for table, name in columns if table is not None and name in table]
    return found[0] if len(found) == 1 else distinct_of(found)


def _overlap(one: pl.Series, other: pl.Series) -> bool:
    return any(other.is_in(names.implode()).any() for names in (one.head(100), one))


def _outside(codes: pl.Series, known: pl.Series) -> pl.Series:
    return (
        codes.clear() if codes.equals(known.head(len(codes))) else codes.filter(~codes.is_in(known.implode()))
    )


def _to_ignore(part: Part) -> list[Remedy]:
    place = part.extract.source.place
    return [Remedy({"ignore": [place.label]}, "if it is no part of the plan", TOP)] if place else []


def _copied_lines(table: Table, parts: list[Part]) -> None:
    """A file that mostly says what another does is probably a second export of the same lines."""
    keys = [name for name in ("item", "period", "year", "site") if name in table]
    lines = pl.DataFrame(
        {name: table.labels(name).codes for name in keys} | {"quantity": table.values["quantity"]}
    )
    line, is_first = lines.hash_rows(), table.origins[0].rows >= 0
    counts = table.values["quantity"] != 0
    is_copy = counts & ~is_first & line.is_in(line.filter(is_first).implode()).to_numpy()
    is_settled = any(part.extract.source.said.get("repeats") == "add" for part in parts)
    has_settings = all(part.extract.source.place for part in parts)
    if (
        has_settings
        and not is_settled
        and 2 * is_copy.sum() > min((counts & is_first).sum(), (counts & ~is_first).sum())
    ):
        text = f"repeats a line of {table.origins[0].cells.where}; ignore one file if it is a copy"
        table.ask(is_copy, "quantity", "repeats", text, Remedy({"repeats": "add"}, "if both count"))


def _misspelt_codes(part: Part, column: str, known: pl.Series, listed_items: pl.Series) -> None:
    """A spreadsheet drops a code's zeros, and a row of totals may pass for an item."""
    labels = part.table.labels(column)
    if (
        part.name in NEEDS
        and part.extract.source.place
        and "period" not in part.table
        and (is_total := labels.matching(IS_TOTAL)).any()
    ):
        is_total &= labels.positions_in(listed_items) < 0
        names = labels.keep(is_total).distinct.to_list()
        part.table.ask(
            is_total,
            column,
            "total",
            "may be a row of totals, though it does not hold the sums",
            Remedy({"unless": {column: names}}, "if it is no item"),
            Remedy({"words": {column: dict.fromkeys(names, ASK)}}, "with another name, if it is one"),
        )
    if (strays := _outside(labels.distinct, known)).is_empty():
        return
    loose = pl.col("code").str.to_lowercase().str.replace(r"^0+(.)", "${1}").str.replace_all(r"\s+|\.0$", "")
    own, others = (
        each.to_frame("code").with_columns(loose=loose) for each in (strays, _outside(known, labels.distinct))
    )
    twins = own.join(others.unique("loose", keep="first"), on="loose", maintain_order="left")
    if twins.height:
        part.table.ask(
            labels.positions_in(twins["code"]) >= 0,
            column,
            "spelling",
            f"is no known item, but {quoted(twins['code_right'][0])} is; if they are two, list both in "
            "the items table",
            Remedy(
                {"words": {column: dict(twins.select("code", "code_right").head(50).rows())}},
                "if they are the same",
            ),
        )


def _emptied_by_filters(part: Part, tables: dict[str, Table], demanded: pl.Series) -> None:
    """Items that are needed, and that `where` or `unless` leaves with no line at all."""
    extract, key = part.extract, "parent" if part.name == "bom" else "item"
    lost = extract.labels(key).keep(extract.filtered).distinct
    lost = _outside(lost, extract.labels(key).keep(extract.wanted).distinct)
    codes, items = bare_codes(lost), tables.get("items")
    needed = _outside(
        pl.concat([demanded, _codes((tables.get("bom"), "component"))]), _codes((tables[part.name], key))
    )
    if items is not None:
        needed = _outside(needed, items.labels("item").keep(items.numbers("make_or_buy") == BUY).distinct)
    if len(lost := lost.filter(codes.is_in(needed.implode()) | lost.is_in(needed.implode()))):
        extract.ask(
            None,
            "emptied",
            f"the settings leave out every line of {listed(lost, len(lost))}, which the plan needs; keep "
            "some",
            Remedy({"unless": {key: lost.to_list()}}, "if they need none here"),
        )


def _stray_parents(
    part: Part, tables: dict[str, Table], demanded: pl.Series, listed_items: pl.Series
) -> None:
    table, bom = part.table, tables["bom"]
    parents = table.labels("parent").distinct
    if _overlap(demanded, bom.labels("parent").distinct):
        known = pl.concat([demanded, bom.labels("component").distinct])
        if "items" not in tables and len(
            strays := _outside(parents, known)
        ):  # else that is said to lack them
            table.reading.warn(
                f"{table.where}: no other table names the parents {listed(strays, len(strays))}"
            )
    elif part.extract.is_doubtful:
        text = "it does not say which item it is the list of, and no item in it has demand"
        part.extract.ask(None, "strays", text, Remedy({"fill": {"parent": ASK}}, "with the item at the top"))
    elif not (_overlap(demanded, listed_items) and _overlap(parents, listed_items)):
        part.extract.ask(
            None,
            "strays",
            "no item with demand has a bill of materials; the parents are "
            f"{listed(parents, len(parents), 3)}, and "
            f"the demand is for {listed(demanded, len(demanded), 3)}. If that is so, list them in the "
            "items table",
            *_to_ignore(part),
        )


def _stray_items(part: Part, known: list[pl.Series]) -> None:
    """A list that shares no item with the other tables may name them in another way."""
    own = part.table.labels("item").distinct
    if not any(_overlap(own, names) for names in known):
        part.extract.ask(
            part.extract.header.columns["item"],
            "strays",
            f"no other table names any of {listed(own, len(own), 3)}; the demand is for "
            f"{listed(known[0], len(known[0]), 3)}",
            Remedy({"columns": {"item": ASK}}, "if another column has the items' codes"),
            *_to_ignore(part),
        )
