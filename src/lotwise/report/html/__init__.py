"""report.html. The first screen is plain HTML; a script draws the lists and charts from embedded data."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import Any

import numpy as np
from jinja2 import Environment, StrictUndefined

from lotwise.advice.exceptions import found_exceptions
from lotwise.advice.hints import hints
from lotwise.advice.labels import Labels
from lotwise.advice.orders import order_rows
from lotwise.advice.planned import planned_orders
from lotwise.advice.tables import require_schedule
from lotwise.planning.model.schedule import Schedule
from lotwise.report import findings, replanning, wording
from lotwise.report.html.data import chosen_items, embedded_data
from lotwise.report.html.listings import all_listings
from lotwise.tables.output.columns import frame

RELEASES_SHOWN = 500
EXCEPTIONS_SHOWN = 50  # of each kind
RESOURCES_SHOWN = 60

_SCRIPTS = ("elements.js", "charts.js", "pegging.js", "items.js", "listings.js")


def render_report(schedule: Schedule) -> str:
    """The plan as one web page that needs no other file.

    Past 10,000 items or 600,000 item-periods it lists only the items that matter most, and says so.
    """
    require_schedule(schedule)
    labels = Labels(schedule.plant)
    items = chosen_items(schedule)
    use = findings.resource_use(schedule, RESOURCES_SHOWN)
    release_count, releases = _releases(schedule, labels)
    lists = all_listings(schedule, labels)
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))

    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    for name in ("amount", "counted", "gap_percent", "money", "printable"):
        environment.filters[name] = getattr(wording, name)
    return environment.from_string(_asset("report.html")).render(
        schedule=schedule,
        findings=findings,
        replanning=replanning,
        savings=findings.savings(schedule),
        hints=hints(schedule),
        release_count=release_count,
        releases=releases,
        exception_count=found_exceptions(schedule).height,
        exceptions=findings.worst_exceptions(schedule, EXCEPTIONS_SHOWN),
        listings=lists,
        resources=use,
        places={item: place for place, item in enumerate(items.tolist())},
        data=embedded_data(schedule, labels, items, [resource.position for resource in use], lists),
        style=_asset("report.css"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files(__name__).joinpath(name).read_text(encoding="utf-8")


def _releases(schedule: Schedule, labels: Labels) -> tuple[int, list[dict[str, Any]]]:
    """How many orders are released in the first period, and the most overdue of them, dearest items first."""
    planned = planned_orders(schedule)
    now = np.flatnonzero(planned.release == 0)
    shown = now[np.lexsort((-schedule.item_costs[planned.item[now]], -planned.periods_late[now]))]
    shown = shown[:RELEASES_SHOWN]
    rows = frame(order_rows(schedule, labels, shown))
    return len(now), rows.with_columns(item=planned.item[shown], late=planned.periods_late[shown]).to_dicts()
