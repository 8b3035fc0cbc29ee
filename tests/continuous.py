"""Plants whose quantities may be fractions, as the published optima and the plain MIP assume."""

from functools import partial

import lotwise as lw

continuous_plant = partial(lw.plant_from_tables, whole_units=False)
read_continuous = partial(lw.read_plant, whole_units=False)
