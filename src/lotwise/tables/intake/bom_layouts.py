"""Bills of materials as systems list them, turned into lines of a parent and a component."""

import numpy as np
import polars as pl

from lotwise._types import Ints
from lotwise.tables.intake.extract import Extract
from lotwise.tables.intake.opening import require_header
from lotwise.tables.intake.specs import OF_OPERATIONS
from lotwise.tables.intake.vague import is_row_count
from lotwise.tables.reading.labels import Labels
from lotwise.tables.reading.session import quoted

_NUMBERING = ("item", "itemno", "itemnumber", "itemnr")  # what CAD programs call a line's number
_OUTLINE = r"^[0-9]+(\.[0-9]+)*\.?$"


def name_columns(extract: Extract) -> None:
    """Settles which columns are the parent's and which the component's."""
    columns, chosen = extract.header.columns, extract.spec.chosen
    if (
        "parent" in extract
        and "component" in extract
        and "parent" not in chosen
        and extract.word("parent") in _NUMBERING
    ):
        if _is_outline(extract.labels("parent")):
            if "level" in extract:
                extract.header.outranked[columns.pop("level")] = "level"
            extract.move("parent", "level")
        elif is_row_count(extract, columns["parent"]):
            extract.is_doubtful = True
            if "parent" in extract.source.said.get("fill", ()):
                del columns["parent"]
    # Beside a part's number, a material is what it is made of.
    words = [extract.word(name) for name in ("parent", "component") if name in extract and name not in chosen]
    if len(words) == 2 and words[0] == "material" and words[1].startswith(("part", "item")):
        del columns["parent"]
    if "position" in extract:
        if "level" not in extract and "parent" not in extract and _is_outline(extract.labels("position")):
            extract.move("position", "level")
        columns.pop("position", None)
    if "component" not in extract and ("level" in extract or "operation" in extract):
        extract.move("parent", "component")
    elif "parent" in extract and "operation" in extract and columns["parent"] not in extract.header.borrowed:
        del columns["operation"]

    for column in () if "operation" in extract else OF_OPERATIONS:
        if column.name not in chosen:
            columns.pop(column.name, None)

    if "component_quantity" in extract:
        if "base_quantity" not in extract:
            extract.move("quantity", "base_quantity")
        extract.move("component_quantity", "quantity")
        if (
            "unit" in extract
            and "component" in extract
            and "base_quantity" in extract
            and columns["unit"] < columns["component"]
        ):
            extract.move("unit", "base_unit")
    if "component_unit" in extract:
        if "base_unit" not in extract and "base_quantity" in extract:
            extract.move("unit", "base_unit")
        extract.move("component_unit", "unit")

    has_parent = {"parent", "level", "operation"} & columns.keys() or "parent" in extract.source.said.get(
        "fill", ()
    )
    extract.header.missing = ["parent"] * (not has_parent) + ["component"] * ("component" not in extract)
    require_header(extract.source, extract.cells)


def _is_outline(labels: Labels) -> bool:
    """1, 1.1, 1.2, 2: numbers of which some have parts, each below the one that it is a part of."""
    numbers = labels.distinct.str.strip_suffix(".")
    if not numbers.head(10).str.contains(_OUTLINE).all() or not numbers.str.contains(_OUTLINE).all():
        return False
    above = numbers.filter(numbers.str.contains(".", literal=True)).str.replace(r"\.[0-9]+$", "")
    return len(above) > 0 and bool(above.is_in(numbers.implode()).all())


def find_parents(extract: Extract) -> Ints | None:
    """Writes the parents of an indented list.

    A list of several levels gives a sub-assembly's lines wherever it is used. If this is one, returns for
    each row the row of that use, or -1.
    """
    columns = extract.header.columns
    is_indented = "parent" not in extract
    if "operation" in extract:
        _from_flows(extract)
    if "level" not in extract:
        return None
    depth = _depths(extract.labels("level"))
    components = extract.labels("component").per_row()
    is_line = (depth >= 0) & components.is_not_null().to_numpy()
    above, is_orphan = _rows_above(np.where(is_line, depth, -1))
    by_level = components.extend_constant(None, 1).gather(above)
    if not is_indented:
        parents = extract.labels("parent").per_row()
        is_below = pl.Series(above >= 0)
        if (parents == by_level).filter(is_below).fill_null(False).all() and not is_orphan.any():
            extract.leave_out(
                is_line & (above < 0) & parents.is_null().to_numpy() & (depth == 0), "top items"
            )
            return above
        # Otherwise the levels are a remark, unless the parent is always the item at the very top.
        parts = components.filter(parents.is_not_null() & (parents != components))
        if parents.is_in(parts.implode()).any() or not is_below.any():
            return None

    for row in np.flatnonzero(
        (is_orphan | ((depth < 0) & components.is_not_null().to_numpy())) & extract.wanted
    )[:20].tolist():
        fault = (
            "has no row one level up above it" if is_orphan[row] else "is no level, such as 2, ..2 or 1.4.2"
        )
        extract.reading.error(
            f"{extract.cells.place(row, columns['level'])}: "
            f"{quoted(extract.cells.text(row, columns['level']))} {fault}"
        )
    if is_indented:
        extract.add("parent", by_level)
        extract.is_doubtful = True
    else:
        extract.overwrite(columns["parent"], above >= 0, by_level)
    parents = extract.labels("parent").per_row()
    is_top = (above < 0) & (parents.is_null() | (parents == components)).fill_null(True).to_numpy()
    extract.leave_out(is_top, "top items")
    return above


def _depths(levels: Labels) -> Ints:
    """From 2, ..2, ** or the outline number 1.4.2; -1 for anything else."""
    text = pl.first().str.replace_all(r"\s", "")
    if (
        levels.distinct.str.contains(r"^[0-9]+\.[0-9]*[1-9]").any()
        and not levels.distinct.str.contains(r"^\.").any()
    ):
        parts = pl.when(text.str.contains(_OUTLINE)).then(text.str.count_matches("[0-9]+"))
        depth = pl.when(text == "0").then(0).otherwise(parts)
    else:
        number = text.str.extract(r"^(?i:level|l|0\.)?[-.*+_>]*([0-9]{1,4})(?:\.0)?[.]*$").cast(pl.Int64)
        depth = pl.when(text.str.contains(r"^[-.*+_>]+$")).then(text.str.len_chars()).otherwise(number)
    return levels.spread(
        levels.distinct.to_frame().select(depth.cast(pl.Int64).fill_null(-1)).to_series().to_numpy(), -1
    )


def _rows_above(depth: Ints) -> tuple[Ints, np.ndarray]:
    """For each row the nearest before it that is one level up, or -1; and the rows that skip a level."""
    count, rows = len(depth), np.flatnonzero(depth >= 0)
    above, is_orphan = np.full(count, -1), np.zeros(count, bool)
    if len(rows):
        own = depth[rows] - depth[rows].min()
        keys = np.sort(own * count + rows)
        found = keys[np.maximum(np.searchsorted(keys, (own - 1) * count + rows) - 1, 0)]
        above[rows] = np.where((found // count == own - 1) & (found % count < rows), found % count, -1)
        is_orphan[rows] = np.diff(own, prepend=-1) > 1
    return above, is_orphan


def _from_flows(extract: Extract) -> None:
    """frePPLe lists what an operation makes as positive, and what it takes as negative."""
    columns = extract.header.columns
    amounts = extract.labels("quantity").per_row()
    is_taken = amounts.str.starts_with("-").fill_null(False).to_numpy()
    is_made = ~is_taken & amounts.is_not_null().to_numpy() & extract.wanted
    operation = extract.labels("operation")
    made = np.flatnonzero(is_made)
    product = np.full(len(operation.distinct) + 1, -1)
    product[operation.codes[made][::-1]] = made[::-1]
    product = product[operation.codes]
    for row in made[product[made] != made][:20].tolist():
        extract.reading.error(
            f"{extract.cells.place(row)}: a second product of one operation is a by-product, which is not "
            "planned"
        )
        extract.source.suggest(
            {"unless": {"component": [extract.cells.text(row, columns["component"])]}},
            "and list it under receipts",
        )

    parents = extract.labels("component").per_row().extend_constant(None, 1).gather(product)
    if "parent" in extract:
        extract.overwrite(columns["parent"], product >= 0, parents)
    else:
        extract.add("parent", parents)
    extract.add("base_quantity", amounts.extend_constant(None, 1).gather(product))
    extract.overwrite(columns["quantity"], is_taken, amounts.str.strip_prefix("-"))
    extract.leave_out(is_made, "what an operation makes")
    idle = (
        operation.keep(is_taken & extract.wanted & (extract.labels("parent").codes < 0))
        .distinct.head(20)
        .to_list()
    )
    if idle:
        extract.source.suggest(
            {"unless": {"operation": idle}}, "if they only ship; else join the file that names their items"
        )
    extract.header.groups["version"] = [columns.pop("operation")]
