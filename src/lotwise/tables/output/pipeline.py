"""Writing one piece while the next is made."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Piece = TypeVar("Piece")


def write_behind(pieces: Iterable[Piece], write: Callable[[Piece], object]) -> None:
    """Calls `write` on each piece in turn, on another thread. At most two pieces are in memory."""
    with ThreadPoolExecutor(1) as writer:
        writing: Future[object] | None = None
        for piece in pieces:
            if writing:
                writing.result()
            writing = writer.submit(write, piece)
        if writing:
            writing.result()
