"""A small maker of desks and tables, to try lotwise on and to copy as a template."""

import os
from pathlib import Path

from lotwise.planning.model.plant import Plant
from lotwise.tables.output.destination import check_destination
from lotwise.tables.output.staging import staged_folder

_FOLDER = Path(__file__).parent


def example_plant() -> Plant:
    """The example factory: four levels, lead times, lots, a phantom, open orders and four resources.

    >>> example_plant().resources
    ('Assembly', 'Weld', 'Paint', 'Saw')
    """
    from lotwise import read_plant

    return read_plant(_FOLDER)


def write_example(path: str | os.PathLike[str]) -> None:
    """Writes the example factory's tables into the folder `path`. It never replaces a file that differs."""
    folder = Path(path).expanduser()
    tables = {table.name: table.read_bytes() for table in _FOLDER.glob("*.csv")}
    check_destination(folder, sorted(tables), is_ours=lambda file: file.read_bytes() == tables[file.name])
    with staged_folder(folder) as draft:
        for name, content in tables.items():
            (draft / name).write_bytes(content)
