"""Files that are replaced whole or not at all."""

import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

_PREFIX = ".lotwise-draft-"


class Seal(NamedTuple):
    """The file that vouches for a folder. It holds `interim` while the other files are being replaced."""

    name: str
    interim: str


@contextmanager
def staged_folder(folder: Path, *, seal: Seal | None = None, obsolete: Iterable[str] = ()) -> Iterator[Path]:
    """An empty folder to write in. When the block ends well its files move into `folder`, a rename each.

    Other files in `folder` stay, but for the `obsolete`. On any exception, Ctrl-C included, `folder` is left
    as it was. A process that is killed leaves every file whole, and the `seal` says if they are of two runs.
    """
    with _failing_as(folder), _workspace(folder := folder.resolve()) as work:
        yield work / "new"
        if not folder.exists():
            folder.parent.mkdir(parents=True, exist_ok=True)
            os.replace(work / "new", folder)
            return
        moves: list[tuple[Path | None, Path]] = [
            (draft, (folder / draft.name).resolve()) for draft in sorted((work / "new").iterdir())
        ]
        moves += [(None, folder / name) for name in obsolete]
        if seal:
            (work / "interim").write_text(seal.interim, encoding="utf-8")
            moves.sort(key=lambda move: move[0] == work / "new" / seal.name)
            moves.insert(0, (work / "interim", moves[-1][1]))
        _move_all(moves, {folder: work})


@contextmanager
def staged_file(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` in one rename when the block ends well."""
    with _failing_as(path), _workspace((target := path.resolve()).parent) as work:
        yield (draft := work / "new" / path.name)
        target.parent.mkdir(parents=True, exist_ok=True)
        _inherit(target, draft)
        os.replace(draft, target)


@contextmanager
def _failing_as(path: Path) -> Iterator[None]:
    """Names the user's path in an error, instead of the draft's."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, f"{error.strerror or error}; nothing was written", str(path)) from error


def _move_all(moves: list[tuple[Path | None, Path]], workspaces: dict[Path, Path]) -> None:
    """Puts each draft in its target's place, or removes the target that has none. A failure undoes it all."""
    with ExitStack() as stack:
        steps: list[tuple[Path | None, Path, Path]] = []
        for number, (draft, target) in enumerate(moves):
            if target.parent not in workspaces:  # a link leads there, perhaps to another file system
                workspaces[target.parent] = stack.enter_context(_workspace(target.parent))
            work = workspaces[target.parent]
            if draft:
                draft = Path(shutil.move(draft, work / f"{number}.draft"))
                _inherit(target, draft)
            steps.append((draft, target, work / f"{number}.earlier"))

        with ExitStack() as undo:
            for draft, target, earlier in steps:
                if os.path.lexists(target):
                    _keep(target, earlier)
                    undo.callback(os.replace, earlier, target)
                else:
                    undo.callback(target.unlink, missing_ok=True)
                if draft:
                    os.replace(draft, target)
                else:
                    target.unlink(missing_ok=True)
            undo.pop_all()


def _keep(file: Path, copy: Path) -> None:
    try:
        os.link(file, copy, follow_symlinks=False)
    except (OSError, NotImplementedError):  # not every file system has hard links
        shutil.copy2(file, copy, follow_symlinks=False)


def _inherit(target: Path, draft: Path) -> None:
    """Gives the draft the mode of the file that it replaces, and where allowed its group and owner."""
    if not target.exists():
        return
    earlier = target.stat()
    if sys.platform != "win32":
        with suppress(OSError):
            os.chown(draft, -1, earlier.st_gid)
            os.chown(draft, earlier.st_uid, -1)
    with suppress(PermissionError):  # some file systems have no modes
        draft.chmod(stat.S_IMODE(earlier.st_mode))


@contextmanager
def _workspace(folder: Path) -> Iterator[Path]:
    """A hidden folder with an empty `new` in it, on `folder`'s file system, where a rename needs no space."""
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    _clear_abandoned(nearest)
    with tempfile.TemporaryDirectory(prefix=_PREFIX, dir=nearest, ignore_cleanup_errors=True) as name:
        work = Path(name)
        with (work / "lock").open("wb", buffering=0) as lock:
            if _lock(lock.fileno()):
                lock.write(b"held")
            (work / "new").mkdir()
            yield work


def _clear_abandoned(folder: Path) -> None:
    """Removes what killed processes left. A lock lasts as long as the process that took it."""
    for path in folder.glob(f"{_PREFIX}*/lock"):
        with suppress(OSError):
            with path.open("r+b") as lock:
                abandoned = lock.read() and _lock(lock.fileno())
            if abandoned:
                shutil.rmtree(path.parent)


def _lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, 0, os.SEEK_SET)
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
