"""Files that appear together or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def staged_folder(folder: Path) -> Iterator[Path]:
    """An empty folder to write in. When the block ends well its files move into `folder`, by renaming alone.

    Other files in `folder` stay. On any exception, Ctrl-C included, `folder` is left as it was.
    """
    with _failing_as(folder), _draft_of(folder.resolve()) as draft:
        yield draft


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` when the block ends well."""
    with _failing_as(path), _draft_of(path.parent.resolve()) as draft:
        yield draft / path.name


@contextmanager
def _failing_as(path: Path) -> Iterator[None]:
    """Names the user's path in an error, instead of the draft's."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror or error}; nothing was written", str(path)) from error


@contextmanager
def _draft_of(folder: Path) -> Iterator[Path]:
    # On the folder's own file system, where a rename needs no space.
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    with tempfile.TemporaryDirectory(prefix=".lotwise-", dir=nearest, ignore_cleanup_errors=True) as work:
        draft = Path(work, "draft")
        draft.mkdir()
        yield draft
        if folder.exists():
            _move_files(draft, folder)
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            draft.rename(folder)


def _move_files(draft: Path, folder: Path) -> None:
    names = sorted(os.listdir(draft))
    # Outside the draft's folder, so that the earlier files outlive even a failure to put them back.
    earlier = Path(tempfile.mkdtemp(prefix=".lotwise-earlier-", dir=folder))
    try:
        for name in names:
            if os.path.lexists(folder / name):
                os.replace(folder / name, earlier / name)
        for name in names:
            os.replace(draft / name, folder / name)
    except BaseException:
        for name in names:
            if os.path.lexists(earlier / name):
                os.replace(earlier / name, folder / name)
            elif not (draft / name).exists():
                (folder / name).unlink()
        earlier.rmdir()
        raise
    shutil.rmtree(earlier, ignore_errors=True)
