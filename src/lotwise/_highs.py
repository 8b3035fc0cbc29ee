"""Linear and integer programs: built from NumPy blocks, solved by HiGHS.

Importing this loads HiGHS, so import it where it is used.
"""

import errno
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event, Thread
from time import monotonic
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike

from lotwise._types import Floats, Ints

ABSENT = -1  # stands for a row or column that was left out of its block

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.2  # how long a run that was told to stop is waited for
_START_NODES = 500  # for completing a start
_Model = highspy.HighsModelStatus
_Named = tuple[str, Sequence[Ints], Ints]


class Program:
    """A minimisation under construction. Rows and columns come as index arrays of any shape.

    A block's `name`, such as "stock(item,period)", says what its axes run over. `at` gives the positions
    along those of a block that is a flat list.
    """

    def __init__(self) -> None:
        self.column_count = self.row_count = self.entry_count = 0
        self._columns = [[np.empty(0)] * 4]
        self._rows = [[np.empty(0)] * 2]
        self._column_names: list[_Named] = []
        self._row_names: list[_Named] = []
        self._entries = [[np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)]]

    def columns(
        self,
        where: ArrayLike,
        name: str = "",
        *,
        at: Sequence[Ints] = (),
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        cost: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> Ints:
        """A variable wherever `where` is true, and ABSENT elsewhere. All the arguments broadcast."""
        index, block = _block(self.column_count, where, lower, upper, cost, integer)
        self._columns.append(block)
        self._column_names.append((name, at, index))
        self.column_count += len(block[0])
        return index

    def rows(
        self,
        where: ArrayLike,
        name: str = "",
        *,
        at: Sequence[Ints] = (),
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> Ints:
        """A constraint wherever `where` is true, and ABSENT elsewhere. `add` gives them their terms."""
        index, block = _block(self.row_count, where, lower, upper)
        self._rows.append(block)
        self._row_names.append((name, at, index))
        self.row_count += len(block[0])
        return index

    def add(self, rows: ArrayLike, columns: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Adds factor x column to each row, skipping what is ABSENT. Repeated terms add up."""
        rows, columns, factors = np.broadcast_arrays(rows, columns, factors)
        kept = (rows != ABSENT) & (columns != ABSENT) & (factors != 0)
        self._entries.append([rows[kept], columns[kept], factors[kept]])
        self.entry_count += int(kept.sum())

    def column_data(self) -> list[Floats]:
        """Lower limits, upper limits, costs and integrality."""
        return _joined(self._columns)

    def row_data(self) -> list[Floats]:
        """Lower and upper limits."""
        return _joined(self._rows)

    def names(self, labels: Mapping[str, Sequence[str]]) -> tuple[list[str], list[str]]:
        """Those of the columns and of the rows. An axis that has no `labels` is numbered from 1."""
        return _spelled(self._column_names, labels), _spelled(self._row_names, labels)

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """Compressed columns: where each starts, the row of each entry, and its value."""
        rows, columns, factors = _joined(self._entries)
        height = max(self.row_count, 1)
        cells, position = np.unique(columns * height + rows, return_inverse=True)
        starts = np.searchsorted(cells, np.arange(self.column_count) * height)
        return starts, cells % height, np.bincount(position, factors, len(cells)).astype(float)


@dataclass(frozen=True)
class Result:
    """`stopped` covers every end without a proof: a limit, an interruption, or numerical trouble."""

    status: Literal["optimal", "infeasible", "stopped"] = "stopped"
    values: Floats | None = None  # the best feasible point found
    objective: float = np.inf
    bound: float = -np.inf
    duals: Floats | None = None  # of a linear program's rows, at its optimum


def pick(values: Floats, index: Ints) -> Floats:
    """The values of a block of rows or columns, with 0 for what is ABSENT."""
    return np.append(values, 0.0)[index]


class LoadedProgram:
    """A Program loaded into HiGHS. A linear program that is changed is solved again from its last basis.

    The objective must be bounded below. `options` are HiGHS's own; by default it closes the gap entirely.
    """

    def __init__(self, program: Program, **options: Any) -> None:
        highs = self._open()
        self.set_options(**{"output_flag": False, "threads": 1, "mip_rel_gap": 0.0} | options)
        self.lower, self.upper, self.cost, integer = program.column_data()  # as built; never changed
        self.integer = integer > 0
        self._is_integer = self.integer.copy()
        starts, rows, values = program.matrix()
        sizes = (program.column_count, program.row_count, len(values))
        form = (int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0)
        limits = (self.lower, self.upper, *program.row_data())
        matrix = (starts.astype(np.int32), rows.astype(np.int32), values)
        _checked(highs.passModel(*sizes, *form, self.cost, *limits, *matrix, integer.astype(np.int32)))

    def _open(self) -> Any:
        highs: Any = highspy.Highs()  # its stubs lack part of the API
        self._highs, self._run = highs, _Run()
        for event in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
            event.subscribe(self._run.on_iteration)
        highs.cbMipInterrupt.subscribe(self._run.on_node)
        highs.cbMipImprovingSolution.subscribe(self._run.on_solution)
        return highs

    @property
    def is_mip(self) -> bool:
        return bool(self._is_integer.any())

    @property
    def is_idle(self) -> bool:
        """False while a run that was told to stop has yet to notice. Any change waits for it."""
        return self._run.ended.is_set()

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            _checked(self._idle().setOptionValue(name, value))

    def set_limits(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        _checked(self._idle().changeColsBounds(*_present(columns, lower, upper)))

    def set_costs(self, columns: ArrayLike, cost: ArrayLike) -> None:
        _checked(self._idle().changeColsCost(*_present(columns, cost)))

    def set_integer(self, columns: ArrayLike, integer: ArrayLike) -> None:
        count, index, flags = _present(columns, integer)
        self._is_integer[index] = flags
        _checked(self._idle().changeColsIntegrality(count, index, flags.astype(np.uint8)))

    def write(self, path: Path, names: tuple[list[str], list[str]], constant: float) -> None:
        """As an MPS or LP file, by the path's suffix, with `constant` added to the objective."""
        model = self._idle().getLp()
        model.model_name_, model.offset_, (model.col_names_, model.row_names_) = "lotwise", constant, names
        writer = type(self)(Program())._highs
        _checked(writer.passModel(model))
        # HiGHS does not notice a full disk, but a whole file has a last word.
        if writer.writeModel(str(path)) == highspy.HighsStatus.kError or not _ends_whole(path):
            raise OSError(errno.EIO, "HiGHS could not write the file")

    @contextmanager
    def fixed(self, point: Floats) -> Iterator[None]:
        """Within this the program is linear: its integers are held at their rounded values in `point`."""
        count, columns = _present(np.flatnonzero(self._is_integer))
        lower, upper = (limits[:count] for limits in self._idle().getCols(count, columns)[3:5])
        self.set_limits(columns, point[columns].round(), point[columns].round())
        self.set_integer(columns, False)
        yield
        self.set_limits(columns, lower, upper)
        self.set_integer(columns, True)

    def solve(
        self,
        seconds: float | None = None,
        *,
        start: Floats | None = None,
        watch: Callable[[Result], bool] | None = None,
    ) -> Result:
        """Minimises, from the point `start` if given (NaN leaves a value to be completed).

        `watch` is shown the state of a long run several times a second, and ends it by returning True.

        HiGHS runs on a thread of its own. That keeps Ctrl-C alive, lets this return on time from the
        phases in which HiGHS does not look at the clock, and gives it a private thread pool, whose size
        cannot clash with one that the caller's own use of HiGHS has started.
        """
        highs, run = self._idle(), self._run
        deadline = monotonic() + (np.inf if seconds is None else seconds)
        is_mip = self.is_mip
        first = Result() if start is None else self._completed(start, seconds)
        if start is not None and monotonic() >= deadline:
            return first
        if first.values is not None:
            point = np.where(self._is_integer, first.values.round(), first.values)
            highs.setSolution(len(point), np.arange(len(point), dtype=np.int32), point)
        elif is_mip:
            highs.clearSolver()  # or it would complete the last run's point
        # A linear program's limit counts all this object's runs; an integer program's, only this one.
        self.set_options(time_limit=max(deadline - monotonic(), 0.0) + (0 if is_mip else highs.getRunTime()))
        run.start(highs, first)
        try:
            while not run.ended.wait(min(_POLL_SECONDS, max(deadline - monotonic(), 0.0))):
                if monotonic() >= deadline or (watch is not None and watch(run.latest)):
                    break
        finally:
            run.cancelled = True
        return self._result(is_mip) if run.ended.wait(_GRACE_SECONDS) else run.latest

    def _completed(self, start: Floats, seconds: float | None) -> Result:
        """The best point found that agrees with `start`, and no bound.

        HiGHS would complete a start itself, by a restricted program whose bounds it reports as it does
        the whole program's. So that is solved apart, and HiGHS is only ever given a whole point.
        """
        restricted = copy(self)
        highs = restricted._open()
        _checked(highs.passOptions(self._highs.getOptions()))
        _checked(highs.passModel(self._highs.getLp()))
        count, known = _present(np.flatnonzero(~np.isnan(start)))
        lower, upper = (limits[:count] for limits in highs.getCols(count, known)[3:5])
        restricted.set_limits(known, *[start[known].clip(lower, upper)] * 2)
        restricted.set_options(mip_max_nodes=_START_NODES)
        found = restricted.solve(seconds)
        return Result(values=found.values, objective=found.objective)

    def _idle(self) -> Any:
        """HiGHS, once a run that outlasted its grace has ended."""
        while not self._run.ended.wait(_POLL_SECONDS):  # Ctrl-C may not end a wait that has no timeout
            pass
        return self._highs

    def _result(self, is_mip: bool) -> Result:
        status, info = self._highs.getModelStatus(), self._highs.getInfo()
        if status in (_Model.kInfeasible, _Model.kUnboundedOrInfeasible):
            return Result("infeasible", bound=np.inf)
        if status == _Model.kModelEmpty:
            return Result("optimal", np.empty(0), 0.0, 0.0, np.zeros(self._highs.getNumRow()))
        result, solution = self._run.latest, self._highs.getSolution()
        if is_mip and status in (
            _Model.kOptimal,
            _Model.kTimeLimit,
            _Model.kInterrupt,
            _Model.kSolutionLimit,
        ):
            result = replace(result, bound=info.mip_dual_bound)
        if status == _Model.kOptimal or info.primal_solution_status == highspy.kSolutionStatusFeasible:
            result = replace(
                result, values=np.array(solution.col_value), objective=info.objective_function_value
            )
        if status != _Model.kOptimal:
            return result
        if is_mip:
            return replace(result, status="optimal")
        return replace(result, status="optimal", bound=result.objective, duals=np.array(solution.row_dual))


class _Run:
    """What the calling thread and the solving thread share."""

    def __init__(self) -> None:
        self.latest, self.cancelled, self.ended = Result(), False, Event()
        self.ended.set()

    def start(self, highs: highspy.Highs, first: Result) -> None:
        def work() -> None:
            try:
                highs.run()
                highs.resetThreadScheduler(False)
            finally:
                self.ended.set()

        self.latest, self.cancelled = first, False
        self.ended.clear()
        Thread(target=work, name="HiGHS").start()

    def on_iteration(self, event: Any) -> None:
        event.interrupt(self.cancelled)

    def on_node(self, event: Any) -> None:
        if event.data_out.mip_dual_bound > self.latest.bound:
            self.latest = replace(self.latest, bound=event.data_out.mip_dual_bound)
        event.interrupt(self.cancelled)

    def on_solution(self, event: Any) -> None:
        found = event.data_out
        self.latest = replace(
            self.latest, values=np.array(found.mip_solution), objective=found.objective_function_value
        )


def _block(first: int, where: ArrayLike, *data: ArrayLike) -> tuple[Ints, list[Any]]:
    present, *arrays = np.broadcast_arrays(np.asarray(where, bool), *data)
    index = np.full(present.shape, ABSENT, np.int64)
    index[present] = first + np.arange(np.count_nonzero(present))
    return index, [array[present].astype(float) for array in arrays]


def _spelled(blocks: list[_Named], labels: Mapping[str, Sequence[str]]) -> list[str]:
    names = []
    for name, at, index in blocks:
        stem, *axes = re.findall(r"\w+", name)
        present = np.atleast_1d(index != ABSENT)
        positions = [own[present] for own in at] or np.nonzero(present)
        parts = [
            [labels[axis][i] if axis in labels else str(i + 1) for i in own.tolist()]
            for axis, own in zip(axes, positions, strict=False)
        ]
        names += (
            [f"{stem}({','.join(own)})" for own in zip(*parts, strict=True)]
            if axes
            else [stem] * present.sum()
        )
    return names


def _ends_whole(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 16, 0))
        return file.read().split()[-1:] in ([b"end"], [b"ENDATA"])


def _joined(blocks: list[list[Any]]) -> list[Any]:
    return [np.concatenate(parts) for parts in zip(*blocks, strict=True)]


def _present(index: ArrayLike, *data: ArrayLike) -> tuple[Any, ...]:
    index, *arrays = np.broadcast_arrays(index, *data)
    kept = index != ABSENT
    return int(kept.sum()), index[kept].astype(np.int32), *(array[kept].astype(float) for array in arrays)


def _checked(status: highspy.HighsStatus) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a model or an option")
