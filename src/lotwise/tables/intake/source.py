"""One file, sheet or frame that holds some of a table, with what the settings file says of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from lotwise.tables.intake.places import Place
from lotwise.tables.intake.specs import SPECS
from lotwise.tables.reading import Spec


class Remedy(NamedTuple):
    """Settings that would settle a refusal, why they might be right, and others that might be so instead."""

    settings: dict[str, Any]
    note: str = ""
    instead: dict[str, Any] | None = None


class Lender(NamedTuple):
    """A file whose columns are joined to a source's rows."""

    place: Place
    on: dict[str, str]  # the source's heading, and the lender's
    is_assumed: bool = False  # from the files' names, so keys that either lacks are passed over


@dataclass(eq=False)
class Source:
    table: str
    place: Place | None = None
    content: Any = None  # a frame, or the path given in its stead
    said: dict[str, Any] = field(default_factory=dict)  # its entry in the settings file
    lenders: list[Lender] = field(default_factory=list)
    is_guessed: bool = False  # its name does not say which table it holds
    may_be_ignored: bool = False  # it is refused, and may be no table at all
    also: dict[str, dict[str, Any]] = field(default_factory=dict)  # entries that other tables may want for it
    remedies: list[Remedy] = field(default_factory=list)

    def suggest(
        self, settings: dict[str, Any], note: str = "", instead: dict[str, Any] | None = None
    ) -> None:
        self.remedies.append(Remedy(settings, note, instead))

    def repeats(self, other: "Source") -> bool:
        """Whether the two would give the same rows and quantities."""

        def choice(source: Source) -> list[Any]:
            said = source.said
            return [
                source.table,
                str(source.place),
                said.get("where"),
                said.get("unless"),
                said.get("columns", {}).get("quantity"),
            ]

        return choice(self) == choice(other)

    @cached_property
    def spec(self) -> Spec:
        """Its table's, with the user's choices."""
        spec, said = SPECS[self.table], self.said
        if not said.keys() & {"columns", "ignore", "units", "fill"}:
            return spec
        filled = said.get("fill", {})
        return replace(
            spec,
            columns=tuple(
                replace(each, omissible=each.omissible or each.name in filled) for each in spec.columns
            ),
            chosen=said.get("columns", {}),
            ignored=tuple(said.get("ignore", ())),
            units=said.get("units", {}),
        )
