"""Where output may go: never over an input, nor over a file that lotwise did not write."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from lotwise._errors import InputError


def check_destination(
    folder: Path, names: Iterable[str], *, is_ours: Callable[[Path], bool], inputs: Iterable[str] = ()
) -> None:
    """Raises InputError unless files called `names` can be written in `folder` without harm."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder, so the output cannot go in it")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"there is no permission to write in {nearest}")

    present = [source for source in inputs if os.path.exists(source)]
    for path in (folder / name for name in names):
        if not path.exists():
            continue
        if any(path.samefile(source) for source in present):
            raise InputError(f"{path} is an input, and the output would replace it; write somewhere else")
        if not path.is_file() or (path.stat().st_size and not is_ours(path)):
            raise InputError(
                f"{path} exists and is not part of an earlier output; move it, or write somewhere else"
            )
