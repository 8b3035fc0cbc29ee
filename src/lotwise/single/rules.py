"""The lot-sizing rules that planners use today."""

# The kernels know a rule by its position here.
RULES = (
    "optimize",
    "lot_for_lot",
    "eoq",
    "periodic",
    "silver_meal",
    "least_unit_cost",
    "part_period",
    "groff",
)
