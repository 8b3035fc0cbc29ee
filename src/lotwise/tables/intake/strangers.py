"""Whether a file or sheet that is not named for a table looks like one."""

from collections.abc import Callable

from lotwise._errors import InputError
from lotwise.tables.intake.file_names import is_set_aside, table_mentioned
from lotwise.tables.intake.places import Place
from lotwise.tables.intake.specs import NEEDS, SPECS
from lotwise.tables.intake.vocabulary import data
from lotwise.tables.reading import Spec
from lotwise.tables.reading.header import Header
from lotwise.tables.reading.spec import plain_word

_TOLD_BY_NAME = (*NEEDS, "receipts", "stock", "bom")
_OF_A_PLAN = ["item", "release", "due", "quantity"]


def guess_table(place: Place, header_for: Callable[[Spec], Header]) -> str | None:
    """The table that it may hold, or None if it is harmless or cannot be read."""
    if is_set_aside(place.name.partition("(")[0]):
        return None
    try:
        return _guess(place, header_for)
    except InputError:
        return None


def _guess(place: Place, header_for: Callable[[Spec], Header]) -> str | None:
    as_orders = header_for(SPECS["receipts"])
    headings = [plain_word(heading) for heading in as_orders.headings]
    is_output = headings[:4] == _OF_A_PLAN and plain_word(place.name) == "orders"
    if is_output or not any(headings) or "scenario" in headings[:1]:
        return None
    mentioned = table_mentioned(place.name)
    if mentioned in _TOLD_BY_NAME and (
        place.path.suffix.lower() != ".txt" or header_for(SPECS[mentioned]).fits
    ):
        return mentioned
    for kind in data("names")["strangers"]:
        spec = SPECS[kind["table"]]
        found = _columns(header_for(spec), spec)
        if all(found.intersection(either.split("|")) for either in kind["columns"].split()):
            is_order_book = spec.name == "demand" and {"customer", "order", "status"} & _columns(
                as_orders, SPECS["receipts"]
            )
            return "sales_orders" if is_order_book else spec.name
    return None


def _columns(header: Header, spec: Spec) -> set[str]:
    found = {*header.columns, *header.groups}
    if (
        len(header.periods) > 1
        and "item" in found
        and plain_word(header.headings[header.columns["item"]]) in spec.claims
    ):
        found |= {"period", "quantity"}
    return found
