import numpy as np
import pytest

import lotwise as lw
from tests.lines.programs import optimum, streaming_program

PAPER = np.fromstring(
    "17 30 15 9 18 14 25 16 23 17 30 40 34 20 45 26 32 21 30 18 25 37 27 17 22 12 19 15", sep=" "
)


def assert_achieved(lot, times, transfer=0):
    """The time at which a machine reaches a quantity is linear but for its pause. So a machine never
    overtakes the one before it if it does not at either end, nor on either side of their two splits."""
    times, transfer = np.asarray(times, float), np.broadcast_to(transfer, len(times))
    share, tolerance = lot.split / lot.lot_size, 1e-9 * lot.makespan
    assert lot.start[0] == 0
    assert ((lot.pause >= 0) & (share >= 0) & (share <= 1)).all()
    for corner in (0, 1, share[:-1], share[1:]):
        for past in (np.greater, np.greater_equal):
            before, after = (
                lot.start[part] + times[part] * corner + lot.pause[part] * past(corner, share[part])
                for part in (slice(-1), slice(1, None))
            )
            assert (after >= before + transfer[:-1] - tolerance).all()
    np.testing.assert_allclose(lot.finish, lot.start + times + lot.pause)
    assert lot.makespan == pytest.approx((lot.finish + transfer).max())


def test_the_papers_example():
    plain, paused = lw.stream_lot(PAPER, pauses=0), lw.stream_lot(PAPER, lot_size=798)
    assert plain.makespan == 151
    assert not plain.pause.any()
    assert paused.makespan == pytest.approx(90 + 122 / 399)
    assert np.unique(paused.split[paused.pause > 0]) / 798 == pytest.approx([4 / 9, 21 / 38, 5 / 7])
    assert_achieved(plain, PAPER)
    assert_achieved(paused, PAPER)


def test_random_lines_match_a_mip():
    for seed in range(60):
        times = np.random.default_rng(seed).uniform(0, 6, 2 + seed % 7).round(2 * (seed % 2))
        lot = lw.stream_lot(times)
        assert lot.makespan == pytest.approx(optimum(streaming_program(times)), abs=1e-6), seed
        assert_achieved(lot, times)


@pytest.mark.parametrize("pauses", [0, 1])
@pytest.mark.parametrize("machines", [1, 2, 3, 7, 40, 100_000])
def test_transfer_times_only_shift_the_schedule(pauses, machines):
    for seed in range(6):
        times, transfer = np.random.default_rng(seed).uniform(0, 5, (2, machines)).round(3 * (seed % 2))
        lot = lw.stream_lot(times, lot_size=30, transfer_times=transfer, pauses=pauses)
        assert lot.makespan == pytest.approx(lw.stream_lot(times, pauses=pauses).makespan + transfer.sum())
        assert_achieved(lot, times, transfer)


@pytest.mark.parametrize("times", [[4], [3, 3, 3], [1, 2, 2, 5], [5, 2, 2, 1], [1, 5, 5, 2], [0, 0]])
def test_a_line_without_a_valley_takes_its_slowest_machines_time(times):
    lot = lw.stream_lot(times, lot_size=7)
    assert (lot.makespan, lot.pause.any(), set(lot.split)) == (max(times), False, {7})
    assert_achieved(lot, times)


def test_a_zigzag_has_a_peak_at_every_other_machine():
    times = np.zeros(1001)
    times[::2] = np.sqrt(np.arange(501, 0, -1))
    assert_achieved(lw.stream_lot(times), times)


def test_the_last_transfer_time_may_be_left_out():
    assert lw.stream_lot([1, 1, 1], transfer_times=2).makespan == 7
    assert lw.stream_lot([1, 1, 1], transfer_times=[2, 2]).makespan == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"times": []}, "times is empty"),
        ({"times": 3}, "times"),
        ({"times": [1, -1]}, "times of machine 2 .* is -1"),
        ({"times": [1, np.inf]}, "times of machine 2 .* is inf"),
        ({"times": [1e308, 0, 1e308, 0, 1e308]}, "could overflow"),
        ({"lot_size": 0}, "lot_size is 0"),
        ({"pauses": 2}, "pauses is 2"),
        ({"transfer_times": [1, 2, 3, 4]}, "4 values for 3 machines"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(lw.InputError, match=message):
        lw.stream_lot(**{"times": [3, 1, 3]} | change)


@pytest.mark.parametrize("seed", range(60))
def test_the_reduced_problem_has_the_lines_makespans_and_pauses(seed):
    times = np.random.default_rng(seed).integers(0, 6, 1 + seed % 15) / 4
    reduced, lot = lw.reduce_stream(times), lw.stream_lot(times)
    assert reduced.times.tolist() == times[reduced.machines].tolist()
    assert (reduced.falls > 0).all() and (reduced.rises > 0).all() and (np.diff(reduced.shares) > 0).all()
    assert reduced.makespan == pytest.approx(lot.makespan)
    assert reduced.unbroken_makespan == pytest.approx(lw.stream_lot(times, pauses=0).makespan)
    shares = np.repeat(reduced.shares, np.diff(reduced.run_ends, prepend=0))
    assert lot.split[reduced.machines[1::2]] == pytest.approx(shares)
