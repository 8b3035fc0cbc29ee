"""Files that are replaced whole, by one run at a time."""

import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_DRAFT, _LOCK = ".lotwise-draft", ".lotwise-lock"


@contextmanager
def draft_folder(folder: Path) -> Iterator[Path]:
    """An empty, hidden folder within `folder`. Any other run that writes there waits for the block's end."""
    from filelock import FileLock  # slow to import

    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / _LOCK):
        draft = folder / _DRAFT
        shutil.rmtree(draft, ignore_errors=True)  # what a killed run left
        try:
            draft.mkdir()
            yield draft
        finally:
            shutil.rmtree(draft, ignore_errors=True)
            with suppress(OSError):  # on Windows it goes as it is released
                (folder / _LOCK).unlink()


def replace_files(moves: Iterable[tuple[Path | None, Path]]) -> None:
    """Renames each draft to its target in turn, or removes the target that has none.

    Whatever is likely to fail is tried before the first of them.
    """
    ready: list[tuple[Path | None, Path]] = []
    for draft, target in moves:
        if draft and target.is_symlink():  # perhaps to another file system
            target = target.resolve()
            draft = Path(shutil.move(draft, target.with_name(f"{_DRAFT}-{draft.name}")))
        if target.exists():
            os.rename(target, target)  # Windows refuses this for a file that a spreadsheet has open
            if draft:
                _inherit(target, draft)
        ready.append((draft, target))
    for draft, target in ready:
        if draft:
            os.replace(draft, target)
        else:
            target.unlink(missing_ok=True)


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` when the block ends well."""
    with failing_as(path), draft_folder(path.resolve().parent) as folder:
        yield folder / path.name
        replace_files([(folder / path.name, path.resolve())])


@contextmanager
def failing_as(path: Path) -> Iterator[None]:
    """Names the user's path in an error, instead of the draft's."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror or error}; nothing was written", str(path)) from error


def _inherit(target: Path, draft: Path) -> None:
    """Gives the draft the mode of the file that it replaces, and where allowed its group and owner."""
    with suppress(PermissionError):
        shutil.copymode(target, draft)
        if sys.platform != "win32":
            os.chown(draft, -1, target.stat().st_gid)
            os.chown(draft, target.stat().st_uid, -1)
