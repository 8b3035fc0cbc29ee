"""The files, the summary, the report and the terminal all ask about the same schedule."""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import TypeVar
from weakref import WeakKeyDictionary

from lotwise.planning.model.schedule import Schedule

Result = TypeVar("Result")


def once(work: Callable[[Schedule], Result]) -> Callable[[Schedule], Result]:
    """Keeps the result while the schedule lives. It must not refer to the schedule, nor be changed."""
    results: WeakKeyDictionary[Schedule, Result] = WeakKeyDictionary()
    lock = Lock()  # the files are written side by side

    @wraps(work)
    def remembered(schedule: Schedule) -> Result:
        with lock:
            if schedule not in results:
                results[schedule] = work(schedule)
            return results[schedule]

    return remembered
