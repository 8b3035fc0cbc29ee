from lotwise._types import Flags, Floats

class Results:
    _production: Floats
    _stock: Floats | None  # if None, it follows from `_demand`, which nobody can change
    _demand: Floats
    _setups: Flags | None  # if None, the periods that make something
    _lost_sales: Floats | None
    _costs: Floats
    _cost_rows: int  # the later ones are not written
    _max_lot: Floats | None  # a column
    _method: str
    _solver: object  # the mark of the Solver that may overwrite this
