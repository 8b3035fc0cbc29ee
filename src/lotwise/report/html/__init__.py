"""report.html. The first screen is plain HTML; a script draws the charts and items from embedded data."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from lotwise.planning.model.schedule import Schedule
from lotwise.report import findings, wording
from lotwise.report.html.data import chosen_items, embedded_data
from lotwise.tables.output import require_schedule
from lotwise.tables.output.columns import Labels
from lotwise.tables.output.exceptions import exceptions
from lotwise.tables.output.records import orders_in

RELEASES_SHOWN = 500
EXCEPTIONS_SHOWN = 50  # of each kind
RESOURCES_SHOWN = 60


def render_report(schedule: Schedule) -> str:
    """The plan as one web page that needs no other file.

    Past 10,000 items or 600,000 item-periods it lists only the items that matter most, and says so.
    """
    require_schedule(schedule)
    labels = Labels.of(schedule.plant)
    flagged = exceptions(schedule)
    items = chosen_items(schedule, labels, flagged)
    use = findings.resource_use(schedule, RESOURCES_SHOWN)
    release_count, releases = _releases(schedule)
    script = _asset("report.js")

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    for name in ("amount", "counted", "gap_percent", "money", "printable"):
        environment.filters[name] = getattr(wording, name)
    return environment.from_string(_asset("report.html")).render(
        schedule=schedule,
        findings=findings,
        savings=findings.savings(schedule),
        release_count=release_count,
        releases=releases,
        exception_count=flagged.height,
        exceptions=findings.worst_exceptions(flagged, EXCEPTIONS_SHOWN),
        resources=use,
        places={schedule.items[item]: place for place, item in enumerate(items.tolist())},
        data=embedded_data(schedule, items, [resource.position for resource in use], flagged),
        style=_asset("report.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _releases(schedule: Schedule) -> tuple[int, list[dict[str, Any]]]:
    """How many orders are released in the first period, and the most overdue of them, dearest items first."""
    lead_time = schedule.plant.lead_time
    soon = schedule.production[:, : lead_time.max() + 1]
    item, release, due, quantity = orders_in(soon, lead_time)
    now = np.flatnonzero(release == 0)
    late = lead_time[item] - due
    shown = now[np.lexsort((-schedule.item_costs[item[now]], -late[now]))[:RELEASES_SHOWN]]
    return len(now), [
        {"item": item[order], "due": due[order], "quantity": quantity[order], "late": late[order]}
        for order in shown
    ]
