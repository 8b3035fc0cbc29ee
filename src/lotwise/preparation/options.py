"""The options that say how facts become a plant."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each is a keyword of `read_plant`, a flag and a key of the settings file. Counts are of periods."""

    workdays: str | None = None
    whole_units: bool | None = None
    consume_back: int = 0
    consume_forward: int = 0
    demand_fence: int = 0
    reschedule: int = 0
    past_due: str = "report"
