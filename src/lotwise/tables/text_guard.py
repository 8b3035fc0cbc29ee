"""Keeps users' text from running as a formula when a spreadsheet opens a CSV file.

Text that starts with =, +, - or @ is written behind an apostrophe. So is such text that already stands behind
apostrophes, which makes `unguard(guard(text))` the same text without exception. Workbooks and Parquet files
have typed cells and need neither.
"""

import polars as pl

_FORMULA = r"'*[=+\-@]"


def guard(text: pl.Expr) -> pl.Expr:
    """A text column as it is written to a CSV file."""
    return text.str.replace(f"^({_FORMULA})", "'${1}")


def unguard(text: pl.Expr) -> pl.Expr:
    """A text column of a CSV file as it was before `guard`."""
    return text.str.replace(f"^'({_FORMULA})", "${1}")
