"""Finds a table's header below any title rows, and which column is which."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter

from lotwise.tables.reading.period_labels import parse_label
from lotwise.tables.reading.session import listed, quoted
from lotwise.tables.reading.spec import Spec, plain_word

HEADER_SEARCH_ROWS = 50

_SUMMARY = re.compile(r"total|sum|gesamt|average|avg|mean|ytd|^(q[1-4]|h[12]|fy)", re.IGNORECASE)


@dataclass
class Header:
    """A row of headings matched against a spec. Columns are known by their position."""

    row: int
    headings: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    periods: list[int] = field(default_factory=list)  # in a table with a column a period
    missing: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def fit(self) -> tuple[bool, int]:
        """Orders the candidates for a table's header."""
        found = len(self.columns) + len(self.periods)
        return (found > 0 and not self.missing, found)

    @property
    def fits(self) -> bool:
        return self.fit[0]

    @property
    def ignored(self) -> list[int]:
        used = {*self.columns.values(), *self.periods}
        return [position for position in range(len(self.headings)) if position not in used]

    def number_positions(self, spec: Spec) -> list[int]:
        return [position for name, position in self.columns.items() if spec[name].is_numeric] + self.periods

    def complaint(self, spec: Spec) -> str:
        """Why this is no header for `spec`."""
        present = [heading for heading in self.headings if heading]
        if not present:
            return f"the {spec.name} table is empty, or its first rows cannot be read"
        wanted = " and no ".join(f"{name} column" for name in self.missing) or "column that is known"
        other_form = ", nor a column for each period" if spec.spread and "period" in self.missing else ""
        found = listed(present, len(present))
        return f"the {spec.name} table has no {wanted}{other_form}; its headings are {found}"


def find_header(rows: Iterable[Sequence[str | None]], spec: Spec) -> Header:
    """The row that names the most columns, the first of equals. It may not fit."""
    candidates: list[Header] = []
    below_titles = False
    for number, row in enumerate(rows):
        headings = [(cell or "").strip() for cell in row]
        if any(headings):
            candidates.append(_match(number, headings, spec, below_titles))
            below_titles |= sum(map(bool, headings)) > 1 or bool(candidates[-1].columns)
    return max(candidates, key=lambda header: header.fit, default=Header(0, []))


def _match(row: int, headings: list[str], spec: Spec, below_titles: bool) -> Header:
    header = Header(row, headings)
    columns = header.columns
    free = {
        i: plain_word(heading) for i, heading in enumerate(headings) if heading and not heading[0].isdigit()
    }
    rivalries = {}
    for name, words in spec.headings:
        if name not in columns and (found := [i for i, word in free.items() if word in words]):
            columns[name] = found[0]
            del free[found[0]]
            if len(found) > 1:
                rivalries[name] = " and ".join(quoted(headings[i]) for i in found[:2])

    # Any row of quantities looks like period numbers, so they need a known heading or to be the top row.
    if spec.spread and not {"period", spec.spread} <= columns.keys() and (columns or not below_titles):
        _match_periods(header)
    replaced = {"period", "year", spec.spread} if header.periods else set()
    header.columns = {
        name: i for name, i in sorted(columns.items(), key=itemgetter(1)) if name not in replaced
    }
    header.faults += [
        f"{both} could each be the {name} column; rename or remove one"
        for name, both in rivalries.items()
        if name not in replaced
    ]
    required = [column.name for column in spec.columns if column.required and not column.omissible]
    header.missing = [name for name in required if name not in columns and name not in replaced]
    return header


def _match_periods(header: Header) -> None:
    """Finds the headings that are periods. A single column before them holds the items, whatever its name."""
    headings = header.headings
    labels = {position: label for position, text in enumerate(headings) if (label := parse_label(text))}
    if not labels:
        return
    first, last = min(labels), max(labels)
    if "item" not in header.columns:
        numbers = [label.fields[0] for label in labels.values() if label.kind == "number"]
        is_alone = len(labels) == 1 and len(headings) > 1
        if is_alone or first > 1 or any(after != before + 1 for before, after in pairwise(numbers)):
            return
        if first == 1:
            header.columns["item"] = 0
    header.periods = list(labels)
    if "year" in header.columns:
        header.faults.append("with a column a period, the year belongs in the headings, as in Jan-27")

    seen = set()
    for position, heading in enumerate(headings):
        if position in labels:
            if labels[position] in seen:
                header.faults.append(f"the period {quoted(heading)} has two columns")
            seen.add(labels[position])
        elif heading and not _SUMMARY.search(heading):
            # Ignoring a mistyped period would lose its quantities.
            is_beside = position == last + 1 or 0 < position == first - 1
            is_alike = "0" in _shape(heading) and _shape(heading) == _shape(headings[last])
            if first < position < last or (is_beside and is_alike):
                header.faults.append(f"the heading {quoted(heading)} stands among periods but is not one")


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", re.sub(r"[^\W\d]+", "a", text))
