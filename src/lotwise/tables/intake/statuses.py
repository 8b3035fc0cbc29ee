"""Lines that do not count: those that are closed, cancelled, unconfirmed or inactive."""

import numpy as np

from lotwise.tables.intake.extract import Extract, meaning_of
from lotwise.tables.intake.vocabulary import meanings
from lotwise.tables.reading.problems import ASK, Remedy
from lotwise.tables.reading.session import listed

_REASONS = {"closed": "closed, cancelled or inactive", "unconfirmed": "not confirmed"}


def leave_out_by_status(extract: Extract) -> None:
    table = extract.spec.name
    own = "receipts_status" if table == "receipts" else "demand_status"
    statuses = meanings("cells", "bom_status") if table == "bom" else meanings("cells", "order_status", own)
    yes_or_no = meanings("cells", "yes_or_no")
    kinds = {
        "closed": (
            {word: "closed" if said == "yes" else "open" for word, said in yes_or_no.items()},
            ["no", "yes"],
        ),
        "active": (
            meanings("cells", "bom_status")
            | {word: "open" if said == "yes" else "closed" for word, said in yes_or_no.items()},
            ["yes", "no"],
        ),
        "status": (statuses, ["open", "closed"]),
    }
    counts = dict.fromkeys(_REASONS, 0)
    unknown = []
    for name, (known, choices) in kinds.items():
        for position in extract.header.groups.get(name, ()):
            labels = extract.labels(position)
            said = np.array([_status(word, known) or "" for word in labels.distinct], object)
            if table == "bom" and name == "status" and _is_in_doubt(extract, position, said):
                continue
            for status, reason in _REASONS.items():
                is_asked_for = status == "unconfirmed" and extract.is_named_in(position, "where")
                counts[status] += extract.leave_out(
                    labels.spread(said == status, False) & (not is_asked_for), reason
                )
            # Where ticks mark the active lines, a blank is no tick.
            if name == "active" and labels.distinct.str.to_lowercase().to_list() == ["x"]:
                counts["closed"] += extract.leave_out(labels.codes < 0, _REASONS["closed"])
            if not extract.is_named_in(position, "where"):
                unknown.append((position, known, choices))

    for position, known, choices in unknown:
        if words := [word for word in extract.found(position) if not _status(word, known)]:
            extract.ask_words(position, words, "a status", choices)
    if said_counts := [f"{count:,} {_REASONS[status]}" for status, count in counts.items() if count]:
        extract.reading.warn(f"{extract.cells.where}: lines left out: {'; '.join(said_counts)}")


def _is_in_doubt(extract: Extract, position: int, said: np.ndarray) -> bool:
    """Refuses to leave out what no other version replaces: a draft may be in use, or be a part's status."""
    labels, header = extract.labels(position), extract.header
    is_indented = "level" in extract or "parent" not in extract
    is_doubtful = (
        labels.spread((said == "unconfirmed") | ((said == "closed") & is_indented), False) & extract.wanted
    )
    if not is_indented and (header.groups.get("version") or "list_id" in extract):
        parent = extract.labels("parent").codes
        is_doubtful &= ~np.isin(parent, parent[labels.spread(said == "open", False) & extract.wanted])
    if not is_doubtful.any() or extract.is_named_in(position, "where", "words"):
        return False
    words = labels.keep(is_doubtful).distinct.to_list()
    extract.ask(
        position,
        "status",
        f"no other version replaces the lines that are {listed(words, len(words))}; do they count?",
        Remedy({"words": {header.name(position): dict.fromkeys(words, ASK)}}, 'with "open" or "closed"'),
    )
    return True


def _status(text: str, known: dict[str, str]) -> str | None:
    """SAP lists all that an order has been through, as in REL PRT DLV."""
    if status := meaning_of(text, known):
        return status
    words = text.split()
    found = (
        {meaning_of(word, known) for word in words} if text.isupper() and max(map(len, words)) <= 4 else set()
    )
    return None if "NOT" in words else "closed" if "closed" in found else "open" if "open" in found else None
