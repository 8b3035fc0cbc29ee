"""A table as a CSV file, a block at a time."""

from pathlib import Path

from lotwise.tables.output.columns import Blocks
from lotwise.tables.output.pipeline import write_behind


def write_csv(path: Path, blocks: Blocks) -> None:
    with path.open("wb") as file:
        write_behind(
            enumerate(blocks()),
            lambda block: block[1].write_csv(file, include_header=not block[0], batch_size=8192),
        )
