"""A worksheet's XML, made a column at a time."""

import io
import re
from typing import NamedTuple

import polars as pl

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LONGEST_TEXT = 32_767  # what a cell holds, in UTF-16 units
WIDEST = 100  # characters; longer text is wrapped
_HIGHEST = 405  # points, within what a row may have

_LEFT = 'horizontal="left" vertical="top"'
_RIGHT = 'horizontal="right" vertical="top" indent="2"'  # clear of the header's filter button

# Each style's number format and alignment. A cell names its style by its position here.
STYLES = {
    "general": ("General", 'horizontal="general"'),
    "header": ("General", _LEFT),
    "header of numbers": ("General", _RIGHT),
    "text": ("@", _LEFT),
    "long text": ("General", f'{_LEFT} wrapText="1"'),
    "date": ("yyyy-mm-dd", _LEFT),
    "integer": ("0", _RIGHT),
    "whole": ("#,##0", _RIGHT),
    "money": ("#,##0.00", _RIGHT),
    "fraction": ("#,##0.00####", _RIGHT),
    "summary count": ("#,##0", _LEFT),
    "summary amount": ("#,##0.00", _LEFT),
    "summary share": ("0.00%", _LEFT),
}
_STYLE = {name: position for position, name in enumerate(STYLES)}
_DAYS_TO_1970 = 25_569
_NOT_IN_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
_LIKE_AN_ESCAPE = "x[0-9A-Fa-f]{4}_"


class Column(NamedTuple):
    name: str
    style: str
    width: int


def opening(columns: list[Column], height: int, *, selected: bool) -> bytes:
    """All before the rows of data: a frozen header and first column, and the columns' widths and styles."""
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{column.width}" style="{_STYLE[column.style]}" customWidth="1"/>'
        for n, column in enumerate(columns, 1)
    )
    header = pl.DataFrame({column.name: [column.name] for column in columns})
    styles = ["header of numbers" if STYLES[column.style][1] == _RIGHT else "header" for column in columns]
    return (
        f'<worksheet xmlns="{MAIN}"><dimension ref="A1:{letters(len(columns) - 1)}{height + 1}"/>'
        f'<sheetViews><sheetView tabSelected="{selected:d}" workbookViewId="0">'
        '<pane xSplit="1" ySplit="1" topLeftCell="B2" activePane="bottomRight" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>"
    ).encode() + rows(header, styles, first=1)


def closing(filtered: str = "") -> bytes:
    """All after the rows. `filtered` is the range that gets filter buttons."""
    buttons = f'<autoFilter ref="{filtered}"/>' if filtered else ""
    # A code such as 0017 is text on purpose, and needs no green corner.
    quiet = '<ignoredErrors><ignoredError sqref="A1:XFD1048576" numberStoredAsText="1"/></ignoredErrors>'
    return f"</sheetData>{buttons}{quiet}</worksheet>".encode()


def rows(table: pl.DataFrame, styles: list[str], *, first: int) -> bytes:
    """The table's rows, numbered from `first`. A blank, or a number that is not finite, has no cell."""
    number = pl.lit(pl.int_range(first, first + table.height, eager=True).cast(pl.String))
    cells = []
    for position, (column, style) in enumerate(zip(table, styles, strict=True)):
        kind, value, end = _content(column)
        rest = f'" s="{_STYLE[style]}"{kind}'
        parts = [pl.lit(f'<c r="{letters(position)}'), number, pl.lit(rest), value, pl.lit(end)]
        cells.append(pl.concat_str(parts))
    start = [pl.lit('<row r="'), number, *_height(table, styles), pl.lit('">')]
    row = pl.concat_str(*start, *cells, pl.lit("</row>"), ignore_nulls=True)
    text = io.BytesIO()
    table.select(row).write_csv(text, include_header=False, quote_style="never")
    return text.getvalue()


def _height(table: pl.DataFrame, styles: list[str]) -> list[pl.Expr]:
    """Rows with wrapped text state their height, since not every spreadsheet works it out on opening."""
    wrapped = [name for name, style in zip(table.columns, styles, strict=True) if style == "long text"]
    if not wrapped:
        return []
    lines = pl.max_horizontal(pl.col(wrapped).str.len_chars()).fill_null(0) // WIDEST + 1
    return [pl.format('" customHeight="1" ht="{}', (15 * lines).clip(upper_bound=_HIGHEST))]


def letters(position: int) -> str:
    """
    >>> letters(0), letters(25), letters(26)
    ('A', 'Z', 'AA')
    """
    return (letters(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def text_length(column: pl.Series) -> pl.Series:
    """As a spreadsheet counts it."""
    return column.str.len_chars() + column.str.count_matches(r"[^\x00-\uffff]")


def _content(column: pl.Series) -> tuple[str, pl.Expr, str]:
    """What ends a cell's tag, its value, and what closes it. Text is inline, and so never a formula."""
    if column.dtype == pl.String:
        return ' t="inlineStr"><is><t xml:space="preserve">', pl.lit(_escaped(column)), "</t></is></c>"
    value = pl.lit(column)
    if column.dtype == pl.Date:
        value = value.cast(pl.Int32) + _DAYS_TO_1970
    elif column.dtype.is_float():
        value = pl.when(value.is_finite()).then(value).cast(pl.String).str.strip_suffix(".0")
    return "><v>", value.cast(pl.String), "</v></c>"


def _escaped(text: pl.Series) -> pl.Series:
    """A character that XML cannot hold is spelled _x0007_, and so text like that has its _ spelled too."""
    odd = text.filter(text.str.contains(f"{_NOT_IN_XML}|_{_LIKE_AN_ESCAPE}")).unique()
    if len(odd):
        pattern = re.compile(f"{_NOT_IN_XML}|_(?={_LIKE_AN_ESCAPE})")
        text = text.replace(odd, [pattern.sub(lambda found: f"_x{ord(found[0]):04X}_", one) for one in odd])
    return text.str.replace_many(["&", "<", ">", "\r"], ["&amp;", "&lt;", "&gt;", "&#13;"])
