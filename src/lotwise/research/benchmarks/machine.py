"""What a timing has to be quoted with."""

import platform
import re
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import polars as pl

from lotwise import __version__
from lotwise._core.lanes.blocks import LANES
from lotwise._simd import vector_lanes
from lotwise._threads import usable_cores


def this_machine() -> dict[str, str | int]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return {
        "processor": processor,
        "cores": usable_cores(),
        "vectors": next(name for name, lanes in LANES.items() if lanes == vector_lanes()),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "lotwise": __version__,
        **{name: version(name) for name in ("numpy", "highspy")},
    }


def with_machine(table: pl.DataFrame, machine: dict[str, str | int]) -> pl.DataFrame:
    return table.with_columns(**{name: pl.lit(value) for name, value in machine.items()})
