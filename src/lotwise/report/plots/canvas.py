"""What the plots share. matplotlib is an extra, so it is imported only when something is drawn."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from lotwise._errors import InputError
from lotwise._types import Floats
from lotwise.report.wording import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, GREY, AMBER, RED, INK = "#2f6fb3", "#b4bcc6", "#d98a1f", "#c7372f", "#1d2733"

_MOST_TICKS = 24
_TICK_CHARACTERS = 60  # so many fit side by side


def axes(ax: "Axes | None") -> "Axes":
    return matplotlib_module("pyplot").subplots(figsize=(8, 4), layout="constrained")[1] if ax is None else ax


def matplotlib_module(name: str) -> Any:
    try:
        import_module("matplotlib")
        return import_module(f"matplotlib.{name}")
    except ImportError:
        raise ImportError(
            "plots need matplotlib, which is not installed; add it with: pip install matplotlib"
        ) from None


def require(name: str, value: object, kinds: tuple[type, ...], source: str) -> None:
    if not isinstance(value, kinds):
        raise InputError(f"{name} is a {type(value).__name__}; give what {source} returns")


def position(name: str, chosen: Any, choices: Sequence[Any]) -> int:
    """Where `chosen` stands among `choices`. None will do if there is only one."""
    if chosen is None and len(choices) == 1:
        return 0
    if chosen not in choices:
        some = ", ".join(map(repr, choices[:5])) + (", ..." if len(choices) > 5 else "")
        raise InputError(f"{name} is {chosen!r}; " + (f"give one of {some}" if some else "the plan has none"))
    return choices.index(chosen)


def bars(
    ax: "Axes", heights: Floats, *, shift: float = 0, width: float = 0.8, bottom: Any = 0, **style: Any
) -> None:
    """A bar in each period with a height, periods standing at 1, 2 and so on."""
    at = np.flatnonzero(heights)
    if at.size:
        ax.bar(at + 1 + shift, heights[at], width, np.broadcast_to(bottom, heights.shape)[at], **style)


def label_periods(ax: "Axes", periods: Sequence[object]) -> None:
    most = min(_MOST_TICKS, _TICK_CHARACTERS // (len(str(periods[-1])) + 1))
    ticks = range(0, len(periods), -(-len(periods) // most))
    ax.set_xticks([t + 1 for t in ticks], [str(periods[t]) for t in ticks])
    ax.set_xlim(0.4, len(periods) + 0.6)
    ax.set_xlabel("Period")


def finish(ax: "Axes", title: str, y_label: str) -> "Axes":
    """The title may hold users' text, so dollar signs in it are not read as a formula."""
    ax.set_title(printable(title), loc="left", parse_math=False)
    ax.set_ylabel(y_label)
    ax.spines[["top", "right"]].set_visible(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return ax
