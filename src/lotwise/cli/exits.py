"""Exit codes, and how an exception becomes a message."""

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from lotwise._errors import InfeasibleError, InputError
from lotwise.cli.streams import tell

FAILED = 1
BAD_INPUT = 2
DOES_NOT_FIT = 3
INTERRUPTED = 130


def exit_code(status: str) -> int:
    return 0 if status in ("optimal", "feasible") else DOES_NOT_FIT


@contextmanager
def errors_as_messages() -> Iterator[None]:
    """Turns any exception into a message on standard error and an exit code."""
    try:
        yield
    except SystemExit:
        raise
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
    except BaseException as error:  # a panic in a table library is no Exception
        if os.environ.get("LOTWISE_TRACEBACK"):
            raise
        _exit_with(error)


@contextmanager
def orderly_termination() -> Iterator[None]:
    """Makes SIGTERM unwind the stack, so that it leaves no draft files or worker processes behind."""
    usual = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


@contextmanager
def leaving_highs_behind() -> Iterator[None]:
    """Ends the process at once if HiGHS has yet to notice that it was stopped, which can take minutes."""
    try:
        yield
    except SystemExit as end:
        if any(thread.name == "HiGHS" for thread in threading.enumerate()):
            for stream in sys.stdout, sys.stderr:
                with suppress(OSError):
                    stream.flush()
            os._exit(int(end.code or 0))
        raise


def _exit_with(error: BaseException) -> NoReturn:
    match error:
        case InputError():
            code, message = BAD_INPUT, str(error)
        case InfeasibleError():
            code, message = DOES_NOT_FIT, str(error)
        case OSError(strerror=str(cause), filename=str(name)):
            code, message = FAILED, f"{name}: {cause}"
        case OSError() | ImportError():
            code, message = FAILED, str(error)
        case MemoryError():
            code, message = FAILED, "out of memory"
        case _:
            code = FAILED
            message = (
                f"a fault in lotwise itself: {type(error).__name__}: {error}\n"
                "Set LOTWISE_TRACEBACK=1 to see where."
            )
    tell("error", message)
    sys.exit(code)
