"""`lotwise check`."""

import numpy as np

from lotwise.cli.options import AsJson, PlantPath, Reading
from lotwise.cli.streams import show, show_json, warn
from lotwise.report.layout import columns
from lotwise.report.wording import amount, counted


def check(path: PlantPath, *, as_json: AsJson = False, reading: Reading) -> None:
    """Validate a plant's tables and say what they hold, without planning.

    Exits with 0 when the plant can be planned, and 2 on bad input.
    """
    from lotwise.planning.model.low_level_codes import low_level_codes
    from lotwise.report.findings import extent

    plant = reading.read(path)
    warn(plant.warnings)
    contents = {
        "total_demand": float(plant.demand.sum()),
        "items_with_demand": int(np.count_nonzero(plant.demand.any(axis=1))),
        "total_receipts": float(plant.receipts.sum()),
        "bom_lines": len(plant.bom.parent),
        "levels": int(low_level_codes(plant.items, plant.bom).max(initial=0)) + 1,
        "routing_lines": len(plant.routing.item),
        "resources": len(plant.resources),
    }
    if as_json:
        size = {"items": len(plant.items), "periods": len(plant.periods), "bucket": plant.bucket}
        show_json(size | contents | {"warnings": plant.warnings})
        return

    table = columns("<", ">")
    for name, value in contents.items():
        table.add_row(name.replace("_", " ").capitalize().replace("Bom", "BOM"), amount(value))
    caveat = f", with {counted(len(plant.warnings), 'warning')}" if plant.warnings else ""
    show(f"Ready to plan{caveat}: {extent(plant)}", "", table)
