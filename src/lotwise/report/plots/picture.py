"""A plot as a file. It needs no display, and replaces only a picture that lotwise drew."""

from pathlib import Path
from typing import TYPE_CHECKING

from lotwise._errors import InputError
from lotwise.report.plots.canvas import matplotlib_module
from lotwise.tables.output.destination import check_destination
from lotwise.tables.output.staging import staged_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = (".png", ".svg", ".pdf")
_MARK = "Drawn by lotwise"


def check_picture(path: Path) -> None:
    if path.suffix.lower() not in _FORMATS:
        raise InputError(f"cannot draw {path}; name a file that ends in {', '.join(_FORMATS)}")
    matplotlib_module("figure")
    check_destination(path.parent, [path.name], is_ours=lambda file: _MARK.encode() in file.read_bytes())


def write_picture(figure: "Figure", path: Path) -> None:
    check_picture(path)
    with staged_file(path) as draft:
        figure.savefig(draft, format=path.suffix[1:].lower(), metadata={"Title": _MARK})
