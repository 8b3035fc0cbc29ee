"""Columns taken for nothing: the harmless are listed, and any that may change the plan is refused."""

import re
from typing import Any

import polars as pl

from lotwise.tables.intake.extract import Extract, meaning_of
from lotwise.tables.intake.vocabulary import ORDER_TABLES, data, meanings
from lotwise.tables.reading.cells import as_text
from lotwise.tables.reading.labels import factorize
from lotwise.tables.reading.period_labels import parse_label
from lotwise.tables.reading.session import listed
from lotwise.tables.reading.spec import words_of
from lotwise.tables.reading.units import are_counted, are_measured
from lotwise.tables.reading.unused_columns import warn_of_ignored_columns

_KEYS = ("item", "period", "site", "warehouse", "resource")
_FEW = 20
_NUMBER = re.compile(r"[-+<\s]*[.,]?\d[\d.,'’ ]*(?:%|[^\W\d]+>?)?-?")
_ZERO = re.compile(r"[-+]?[0.,]+ ?%?")


def examine_columns(extract: Extract) -> None:
    header = extract.header
    settled = {*map(header.position, extract.spec.ignored), *extract.explained, *header.added}
    harmless = []
    for position in header.ignored:
        if position not in settled:
            suspect = _suspect(extract, position)
            if suspect:
                _refuse(extract, position, suspect)
            else:
                harmless.append(position)
    # Whoever wrote an entry for the file has seen them.
    warn_of_ignored_columns(
        extract.cells, extract.spec, harmless, extract.reading, is_expected=bool(extract.source.said)
    )


def _suspect(extract: Extract, position: int) -> dict[str, Any] | None:
    rules, table = data("suspects"), extract.spec.name
    heading = " ".join(words_of(extract.header.headings[position][:200]))
    is_harmless = position in extract.header.outranked or re.search(rf"\b(?:{rules['harmless']})\b", heading)
    for suspect in rules["suspects"]:
        tables, only = suspect["tables"].split(), suspect.get("only", "")
        if (
            (table in tables or (table in ORDER_TABLES and "orders" in tables))
            and ("words" not in suspect or re.search(rf"\b(?:{suspect['words']})\b", heading))
            and (not is_harmless or suspect.get("always", only == "splits"))
            and not any(
                _has(extract, name) for name in (*suspect.get("columns", ()), *suspect.get("given", ()))
            )
            and suspect.get("told_by") not in extract.tables
            and not ("beside" in suspect and _is_beside(extract, suspect["beside"]))
            and _matters(extract, position, only, _neutral(suspect))
        ):
            return suspect
    return None


def _has(extract: Extract, name: str) -> bool:
    return name in extract or bool(extract.header.groups.get(name))


def _neutral(suspect: dict[str, Any]) -> set[str]:
    return {*data("suspects")["neutral"].split(), *suspect.get("neutral", "").split()}


def _is_beside(extract: Extract, pattern: str) -> bool:
    names = [name for name in ("quantity", "initial_stock") if name in extract]
    return not names or bool(re.search(pattern, extract.word(names[0])))


def _matters(extract: Extract, position: int, only: str, neutral: set[str]) -> bool:
    if only in ("statuses", "units"):
        return _looks_like(extract, position, only)
    if only == "figures":
        return _parts_an_items_rows(extract, position)
    if only == "dates":
        return _rivals_the_date(extract, position)
    found = extract.found(position)
    match only:
        case "several":
            return len(found) > 1
        case "splits" | "splits_items":
            return extract.splits(position, *(_KEYS if only == "splits" else ["item"]))
        case "flags":
            said = {meaning_of(cell, meanings("cells", "yes_or_no")) for cell in found[:_FEW]}
            return "no" in said and None not in said
        case "numbers":
            found = [cell for cell in found if _NUMBER.fullmatch(cell)]
    return any(cell.lower() not in neutral and not _ZERO.fullmatch(cell) for cell in found)


def _parts_an_items_rows(extract: Extract, position: int) -> bool:
    """In a wide table, where no column such as the customer explains why an item has several."""
    header = extract.header
    if not header.periods or "item" not in extract or extract.cells.columns[position].dtype != pl.String:
        return False
    items = extract.labels("item").keep(extract.wanted & extract.is_filled)
    if len(items.distinct) == len(items.codes) or not 1 < len(extract.found(position)) <= _FEW:
        return False
    pattern = rf"\b(?:{data('suspects')['additive']})"
    reasons = [at for at in header.ignored if re.search(pattern, " ".join(words_of(header.headings[at])))]
    is_text = not all(_NUMBER.fullmatch(cell) for cell in extract.found(position))
    return is_text and extract.splits(position, *_KEYS, "order", *reasons, *header.groups.get("type", ()))


def _rivals_the_date(extract: Extract, position: int) -> bool:
    """A plain date may be the day that an order was placed."""
    if (
        "period" not in extract
        or "period" in extract.spec.chosen
        or extract.word("period") not in ("date", "datum")
    ):
        return False
    labels = [parse_label(cell) for cell in as_text(extract.cells.columns[position].drop_nulls().head(_FEW))]
    return bool(labels) and all(label and label.kind in ("date", "dotted", "unordered") for label in labels)


def _looks_like(extract: Extract, position: int, kind: str) -> bool:
    """By its cells alone. A column of many different ones holds neither statuses nor units."""
    cells = extract.cells.columns[position]
    if (
        cells.dtype != pl.String
        or cells.head(50 * _FEW).n_unique() > _FEW
        or len(found := extract.found(position)) > _FEW
    ):
        return False
    if kind == "units":
        units = factorize(pl.Series(found, dtype=pl.String))
        is_measured = are_measured(units) & ~units.matching("^[SML]$")  # which may be sizes
        return bool(is_measured.any() and (are_measured(units) | are_counted(units)).all())
    said = [meaning_of(cell, meanings("cells", "order_status")) for cell in found]
    return "closed" in said and 2 * said.count(None) <= len(said)


def _refuse(extract: Extract, position: int, suspect: dict[str, Any]) -> None:
    heading, found = extract.header.name(position), extract.found(position)
    extract.refuse(
        position,
        f"this looks like {suspect['meaning']}, and so may change the plan, but is not understood; "
        f"it holds {listed(found, len(found), shown=4)}",
    )
    if suspect.get("of_items"):
        extract.source.suggest({"ignore": [heading]}, "here, since the entry below reads it")
        columns = {"item": extract.header.name(extract.header.columns["component"])}
        others = [
            extract.header.name(at)
            for name, at in extract.header.columns.items()
            if name != "component" and at not in extract.header.added
        ]
        extract.source.also = {"items": {"columns": columns, "ignore": others, "repeats": "once"}}
        return
    names = (*suspect.get("rivals", ()), *suspect.get("columns", ()))
    name = next((name for name in names if name in extract.spec), None)
    if name:
        extract.source.suggest({"columns": {name: heading}}, "if that is what it is", {"ignore": [heading]})
        return
    if suspect.get("only", "").startswith("splits"):
        extract.source.suggest(
            {"where": {heading: sorted(found)[-1:]}}, "or the one that holds", {"ignore": [heading]}
        )
        return
    instead = None
    if suspect.get("only") != "numbers":
        neutral = [cell for cell in found if cell.lower() in _neutral(suspect)]
        instead = {"where": {heading: [*neutral, ""] if neutral else found[:1]}}
    extract.source.suggest({"ignore": [heading]}, "if it changes nothing", instead)
