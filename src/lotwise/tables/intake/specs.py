"""The tables of a plant, their columns, and the other names that each goes by."""

from dataclasses import replace
from itertools import product

from lotwise.planning.model.plant import RULES
from lotwise.tables.reading import Column, Spec


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _codes_of(nouns: str) -> tuple[str, ...]:
    """Part, part number, part no and so on, for each noun."""
    return tuple(
        noun + suffix for noun in nouns.split() for suffix in ("", "code", "number", "no", "nr", "id")
    )


def _rates_of(nouns: str) -> tuple[str, ...]:
    """Holding cost, holding cost per unit, holding cost/unit/week and so on, for each noun."""
    times = ("", "period", "day", "week", "month", "year")
    return tuple(
        noun + "".join(per + part for part in (unit, time) if part)
        for noun, per, unit, time in product(nouns.split(), ("/", " per "), ("", "unit"), times)
    )


_ITEM = Column(
    "item",
    "text",
    required=True,
    aliases=_codes_of("item sku part"),
    fallbacks=(*_codes_of("product material article artikel"), "code"),
)
_ONLY_ITEM = replace(_ITEM, omissible=True)
_PERIOD = Column(
    "period",
    "text",
    required=True,
    aliases=_names("due due_date due_period need_date required_date delivery_date receipt_date"),
    fallbacks=_names("date day week month bucket week_start week_starting week_no week_number periode datum"),
)
_YEAR = Column("year", "text")
_QUANTITY = Column(
    "quantity",
    required=True,
    signed=True,
    aliases=_names("qty demand forecast demand_qty demand_quantity forecast_qty open_qty open_quantity"),
    fallbacks=_names("units order_qty order_quantity requirement volume sales menge"),
)
_RESOURCE = Column(
    "resource",
    "text",
    required=True,
    aliases=_codes_of("resource work_center work_centre machine"),
    fallbacks=("line",),
)

# The columns that the costs table may vary by period.
VARYING = (
    Column(
        "setup_cost",
        unlimited=True,
        aliases=_names("order_cost ordering_cost setup_cost_per_order cost_per_setup cost_per_order"),
        fallbacks=_names("setup fixed_cost"),
    ),
    Column(
        "holding_cost",
        aliases=_rates_of("holding_cost carrying_cost inventory_cost storage_cost"),
        fallbacks=("holding",),
    ),
    Column("unit_cost", aliases=_names("production_cost variable_cost cost_per_unit")),
    Column("backlog_cost", unlimited=True, aliases=_rates_of("backlog_cost backorder_cost shortage_cost")),
    Column("startup_cost"),
    Column("min_stock", aliases=_names("safety_stock minimum_stock")),
    Column("max_stock", unlimited=True, aliases=("maximum_stock",)),
)

_RULE_ALIASES = {
    "optimize": "optimise optimized optimised optimal wagner_whitin",
    "lot_for_lot": "l4l lfl lot4lot",
    "periodic": "poq",
    "least_unit_cost": "luc",
    "part_period": "ppb part_period_balancing",
}
_RULE_NUMBERS = {rule: number for number, rule in enumerate(RULES)} | {
    alias: RULES.index(rule) for rule, aliases in _RULE_ALIASES.items() for alias in aliases.split()
}
_YES_OR_NO = dict.fromkeys(_names("no n false f 0"), 0) | dict.fromkeys(_names("yes y true t 1 x"), 1)

# The columns of the items table whose blanks an option of the same name may fill.
DEFAULTABLE = (
    *VARYING,
    Column(
        "initial_stock",
        signed=True,
        aliases=_names("on_hand stock_on_hand qty_on_hand on_hand_qty opening_stock initial_inventory"),
        fallbacks=_names("stock inventory"),
    ),
    Column("min_lot", aliases=_names("moq minimum_lot min_lot_size min_order_qty minimum_order_quantity")),
    Column("lot_multiple", aliases=_names("order_multiple multiple"), fallbacks=("pack_size",)),
    Column(
        "lead_time", aliases=_names("lt lead_time_days lead_time_weeks lead_time_months lead_time_periods")
    ),
    Column("rule", "choice", aliases=_names("lot_rule lot_sizing_rule lot_size_rule"), choices=_RULE_NUMBERS),
    Column("cover", aliases=("periods_of_cover",)),
    Column("holding_rate", "fraction"),
    Column("safety_time"),
    Column("fence"),
    Column("max_lot", unlimited=True, aliases=("max_order_qty",)),
    Column("shelf_life", unlimited=True),
)
MAKE, BUY = 0, 1  # the values of make_or_buy
_SITE, _FROM_SITE, _ORDER = Column("site", "text"), Column("from_site", "text"), Column("order", "text")

DEMAND = Spec(
    "demand",
    (_ONLY_ITEM, _PERIOD, _YEAR, _QUANTITY, _ORDER, _SITE),
    aliases=("demands",),
    spread="quantity",
)
FORECAST = replace(DEMAND, name="forecast", aliases=("forecasts",))
SALES_ORDERS = replace(DEMAND, name="sales_orders", aliases=())
STOCK = Spec("stock", (_ITEM, _QUANTITY, _SITE))
ITEMS = Spec(
    "items",
    (
        _ITEM,
        Column(
            "description", "text", aliases=_names("desc item_description"), fallbacks=_names("name item_name")
        ),
        *DEFAULTABLE,
        Column("phantom", "choice", aliases=("is_phantom",), choices=_YES_OR_NO),
        Column("priority"),
        _SITE,
        _FROM_SITE,
        Column("unit", "text", aliases=("uom",)),
        Column("value"),
        Column("make_or_buy", "choice", choices={"make": MAKE, "buy": BUY}),
        Column("supplier", "text"),
        Column("family", "text"),
    ),
    aliases=_names("item item_master parts products"),
)
BOM = Spec(
    "bom",
    (
        Column(
            "parent",
            "text",
            required=True,
            aliases=_codes_of("parent parent_item parent_part assembly"),
            fallbacks=_codes_of("item product"),
        ),
        Column(
            "component",
            "text",
            required=True,
            aliases=_codes_of("component component_item child child_item"),
            fallbacks=_codes_of("item part material"),
        ),
        Column(
            "quantity",
            required=True,
            aliases=_names("qty qty_per quantity_per"),
            fallbacks=_names("usage units menge"),
        ),
        Column("scrap", "fraction", aliases=_names("scrap_rate scrap_factor scrap_fraction")),
    ),
    aliases=_names("boms bill_of_materials bills_of_materials"),
)
RECEIPTS = Spec(
    "receipts",
    (*DEMAND.columns, Column("release", "text"), _FROM_SITE),
    aliases=_names("receipt scheduled_receipts open_orders"),
    spread="quantity",
)
COSTS = Spec("costs", (_ONLY_ITEM, _PERIOD, _YEAR, *VARYING), aliases=("cost",))
ROUTING = Spec(
    "routing",
    (
        _ITEM,
        _RESOURCE,
        Column(
            "unit_time", required=True, aliases=_names("run_time time_per_unit cycle_time processing_time")
        ),
        Column("setup_time", aliases=("changeover_time",), fallbacks=("setup",)),
    ),
    aliases=("routings",),
)
CAPACITY = Spec(
    "capacity",
    (
        _RESOURCE,
        Column(
            "capacity", required=True, unlimited=True, fallbacks=_names("hours available available_hours")
        ),
        replace(_PERIOD, required=False),
        _YEAR,
        Column("overtime_cost", unlimited=True),
    ),
    aliases=_names("capacities resources"),
)
CALENDAR = Spec(
    "calendar",
    (
        Column("date", "text", required=True),
        Column("to", "text"),
        Column("working", "choice", choices=_YES_OR_NO),
        _SITE,
    ),
)
FAMILIES = Spec(
    "families",
    (
        Column("family", "text", required=True),
        Column("setup_cost"),
        replace(_RESOURCE, required=False),
        Column("setup_time"),
    ),
)
PRICES = Spec("prices", (_ITEM, Column("min_quantity", required=True), Column("unit_cost", required=True)))

TABLES = (
    *(DEMAND, FORECAST, SALES_ORDERS, ITEMS, STOCK, BOM, RECEIPTS),
    *(COSTS, ROUTING, CAPACITY, CALENDAR, FAMILIES, PRICES),
)
