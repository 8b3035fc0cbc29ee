import sys
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import lotwise as lw
from lotwise.planning.model.schedule import Progress
from tests.small_plants import press, small_plan


@pytest.fixture
def ax():
    """Axes that must still render once the test has drawn on them."""
    figure = Figure()
    yield figure.subplots()
    figure.savefig(BytesIO(), dpi=30)


def drawn(ax, label):
    handles, labels = ax.get_legend_handles_labels()
    return handles[labels.index(label)]


def bars(ax, label):
    return {round(bar.get_center()[0]): bar.get_height() for bar in drawn(ax, label)}


def test_an_item_of_a_schedule(ax):
    code = r"$\oops$"
    schedule = small_plan({code: [4, 0, 6], "B": [1]}, receipts=[(code, 1, 5)])
    assert lw.plot_item(schedule, code, ax=ax) is ax
    assert (bars(ax, "Demand"), bars(ax, "Orders"), bars(ax, "Open orders")) == ({1: 4, 3: 6}, {3: 5}, {1: 5})
    assert drawn(ax, "Closing stock").get_ydata().tolist() == [1, 1, 0]
    assert ax.get_title("left") == code


def test_a_row_of_a_solution(ax):
    demand = [[1, 1], [3, 2]]
    lw.plot_item(lw.solve(demand, setup_cost=9, holding_cost=1), 1, demand=demand, ax=ax)
    assert (bars(ax, "Demand"), bars(ax, "Orders")) == ({1: 3, 2: 2}, {1: 5})


@pytest.mark.parametrize(("overtime_cost", "excess"), [(None, "Overload"), (2, "Overtime")])
def test_load_above_capacity_stands_out(ax, overtime_cost, excess):
    lw.plot_load(small_plan({"A": [5, 12]}, **press(10, overtime_cost)), ax=ax)
    assert (bars(ax, "Load"), bars(ax, excess)) == ({1: 5, 2: 10}, {2: 2})


def test_progress_ends_at_the_result(ax):
    history = (Progress(0.1, 7, None, overload=1), Progress(0.2, 12, 8))
    lw.plot_progress(
        replace(small_plan({"A": [1]}), history=history, seconds=1, cost=10, lower_bound=9), ax=ax
    )
    np.testing.assert_array_equal(drawn(ax, "Cost").get_ydata(), [np.nan, 12, 10])
    np.testing.assert_array_equal(drawn(ax, "Lower bound").get_ydata(), [np.nan, 8, 9])


@pytest.mark.parametrize("demand", [[1, 2, 3, 1, 1], [0, 0, 7, 0, 2], [0, 0, 0, 0, 0]])
def test_the_envelope_ends_at_the_optimum_plus_the_folded_holding(ax, demand):
    costs = {"setup_cost": [3, 3, 3, np.inf, 3], "holding_cost": 1, "unit_cost": 1}
    lw.plot_envelope(demand, **costs, ax=ax)
    last = drawn(ax, "At cumulative demand").get_ydata()[-1]
    assert last == lw.solve(demand, **costs).cost + np.cumsum(demand).sum()


def test_a_serial_plan_shows_its_lots_and_backlog(ax):
    costs = {"setup_cost": [[400], [300]], "holding_cost": [[2, 0, 0], [1, 3, 0]], "backlog_cost": [2, 4, 0]}
    lw.plot_serial(lw.solve_serial([100, 200, 300], **costs), ax=ax)
    assert drawn(ax, "Lot").get_offsets().tolist() == [[2, 1], [2, 2], [3, 2]]
    assert drawn(ax, "Backlog").get_segments()[0].tolist() == [[1, 2], [2, 2]]


def test_a_streamed_lot_is_level_while_it_pauses(ax):
    lw.plot_stream(lw.stream_lot([6, 2, 6], lot_size=100), ax=ax)
    assert drawn(ax, "Machine 2").get_xydata().tolist() == [[2, 0], [3, 50], [5, 50], [6, 100]]


def test_a_long_line_gets_new_axes_and_one_legend_entry():
    ax = lw.plot_stream(lw.stream_lot([6, 2] * 20))
    assert len(drawn(ax, "Pause").get_segments()) == 19
    pyplot.close(ax.figure)


def test_mistakes_are_named(ax):
    schedule = small_plan({"A": [1], "B": [1]})
    with pytest.raises(lw.InputError, match="item is 'C'; give one of 'A', 'B'"):
        lw.plot_item(schedule, "C", ax=ax)
    with pytest.raises(lw.InputError, match="the plan has none"):
        lw.plot_load(schedule, ax=ax)
    with pytest.raises(lw.InputError, match="give what stream_lot returns"):
        lw.plot_stream(schedule, ax=ax)
    with pytest.raises(lw.InputError, match="of one item"):
        lw.plot_envelope([[1], [2]], setup_cost=1, holding_cost=1, ax=ax)


def test_without_matplotlib_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        lw.plot_stream(lw.stream_lot([1]))
