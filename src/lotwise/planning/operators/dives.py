"""Starts from the multi-commodity program, whose setups are nearly whole."""

from contextlib import nullcontext

from lotwise.planning.search.budget import Budget
from lotwise.planning.search.operator import AcrossLevels

_SHORTEST, _USUAL = 100, 200  # steps; a shorter dive loses to the other starts
_WORTH_A_DEAR_ONE = 0.04  # the gap; with a wider one the program is far from whole


class Dives(AcrossLevels):
    name = "dives"

    def is_ready(self) -> bool:
        return not self.steps or self.board.program is not None

    def step(self, budget: Budget) -> None:
        """After the first, each is from shaken costs."""
        search, board, program = self.search, self.board, self.board.program
        if program is None:
            return
        steps = min(int(budget.expected(search.threads) / program.steps.work), _USUAL)
        if steps < (_SHORTEST if search.gap < _WORTH_A_DEAR_ONE * search.best.cost else _USUAL):
            return
        with program.steps.aside() if program.has_copy else nullcontext():
            setups = program.dive(steps, budget.until, board.rng if self.steps else None)
        if not program.has_copy:
            board.program = None
        board.add_start(board.descent.polish(board.descent.from_setups(program.model.items, setups)))
