"""A table of what-ifs."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from lotwise._errors import InputError
from lotwise.planning.model.what_if import BY_ITEM, BY_RESOURCE
from lotwise.tables.reading import Column, Spec, read_table

WHAT_IFS = Spec(
    "what-ifs",
    (
        Column("scenario", "text", required=True, synonyms=(("name", "what if"),)),
        Column("item", "text", synonyms=(("sku", "part"),)),
        Column("resource", "text", synonyms=(("machine",),)),
        *(
            Column(figure, synonyms=((f"{figure} factor", f"{figure} scale"),))
            for figure in BY_ITEM + BY_RESOURCE
        ),
    ),
)

Factors = dict[str, dict[str | None, float]]


def read_what_ifs(
    source: Any,
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    warn: Callable[[str], object] = warnings.warn,
) -> dict[str, Factors]:
    """Each scenario's factors, by figure and then by item or resource. Repeated factors multiply."""
    table = read_table(source, WHAT_IFS, decimal=decimal, encoding=encoding)
    for warning in table.reading.warnings:
        warn(warning)
    if not any(figure in table for figure in BY_ITEM + BY_RESOURCE):
        raise InputError(
            f"{table.where} has no factors; give a column for one of {', '.join(BY_ITEM + BY_RESOURCE)}"
        )

    names = [str(name) for name in table.labels("scenario").to_list()]
    what_ifs: dict[str, Factors] = {name: {} for name in names}
    for key, figures in ("item", BY_ITEM), ("resource", BY_RESOURCE):
        codes = table.labels(key).to_list() if key in table else [None] * len(table)
        unused = np.array([code is not None for code in codes], bool)
        for figure in figures:
            factors = table.numbers(figure)
            unused &= np.isnan(factors)
            for row in np.flatnonzero(~np.isnan(factors)):
                by_code = what_ifs[names[row]].setdefault(figure, {})
                by_code[codes[row]] = by_code.get(codes[row], 1.0) * float(factors[row])
        table.reject(unused, key, f"has no factor under any of {', '.join(figures)}")
    table.reading.raise_errors()
    return what_ifs
