"""A bill of materials that lists operations, with what each makes and takes."""

import numpy as np

from lotwise.tables.intake.extract import Extract
from lotwise.tables.reading.problems import Remedy
from lotwise.tables.reading.session import listed


def parents_from_operations(extract: Extract) -> None:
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
            "a second product of one operation is a by-product, which is not planned",
            Remedy(
                {"unless": {"component": [extract.cells.text(row, columns["component"])]}},
                "if nothing else takes it; list what comes under receipts",
            ),
            code="unsupported",
            place=extract.cells.place(row),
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
        extract.ask(
            columns["operation"],
            "no_product",
            f"nothing says what {listed(idle, len(idle))} makes; join the file that names its item",
            Remedy({"unless": {"operation": idle}}, "if they only ship"),
        )
        extract.wanted &= ~extract.holds(columns["operation"], idle)
    extract.header.groups["version"] = [columns.pop("operation")]
