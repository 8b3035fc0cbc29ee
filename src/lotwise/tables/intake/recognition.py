"""Which system wrote a file, told by its name and its headings. One profile holds for the file as a whole."""

from collections.abc import Collection, Iterable
from functools import reduce

from lotwise.tables.intake.file_names import spellings
from lotwise.tables.intake.profiles import PLAIN, SYSTEMS, Layout, profile
from lotwise.tables.intake.source import Source
from lotwise.tables.intake.specs import SPECS
from lotwise.tables.intake.vocabulary import is_listed_as
from lotwise.tables.reading.header import claims_of, match_header
from lotwise.tables.reading.period_labels import parse_label


def layouts_of(
    name: str, headings: list[str], table: str | None, system: str | None, beside: Collection[str] = ()
) -> list[Layout]:
    """The tables of one system that a file holds, or none if it is plain or unknown.

    `table` is what the file's plain name or its entry says, and `system` is the user's choice. A file that
    is as well understood without a profile is plain, unless it is `beside` that system's other files.
    """
    headings = [heading for heading in headings if heading and not parse_label(heading)]
    known = sum(_is_plain(heading, table) for heading in headings) if table else 0
    if system == PLAIN or (table and known == len(headings) and not system and not beside):
        return []
    words = spellings(name)
    best: tuple[tuple[int, ...], list[Layout]] = ((), [])
    for each in [system] if system else SYSTEMS:
        layouts = profile(each).layouts.values()
        named = next((found for word in words if (found := [x for x in layouts if word in x.files])), [])
        is_expected = each == system or each in beside
        for group in [named] if named else []:
            count = _listed(group, headings)
            if count and (not table or count + is_expected > known or not _fits(headings, table)):
                best = max(best, ((count, 1, is_expected), group), key=lambda found: found[0])
        for layout in _for_table(layouts, table):
            count = _listed([layout], headings)
            if count + is_expected > known and 2 * count > len(headings) and _fits(headings, table, layout):
                best = max(best, ((count, 0, is_expected), [layout]), key=lambda found: found[0])
    return best[1]


def _for_table(layouts: Iterable[Layout], table: str | None) -> list[Layout]:
    """One list of items may have the fields of several of a system's tables."""
    own = [layout for layout in layouts if table and layout.table == table]
    return [*own, reduce(Layout.with_fields_of, own)] if table == "items" and own[1:] else own


def _listed(layouts: list[Layout], headings: list[str]) -> int:
    return sum(any(layout.lists(heading) for layout in layouts) for heading in headings)


def _is_plain(heading: str, table: str) -> bool:
    return bool(claims_of(heading, SPECS[table])) or is_listed_as("harmless", table, heading)


def _fits(headings: list[str], table: str | None, layout: Layout | None = None) -> bool:
    """Whether the headings give the table its items, or whatever else its rows are about."""
    header = match_header(0, headings, Source(table or "", layout=layout).spec([]))
    return bool(header.columns) and not set(header.missing) - {"period", "quantity"}
