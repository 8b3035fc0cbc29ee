import os

import pytest

from lotwise.tables.output.staging import Seal, staged_file, staged_folder


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def write(folder, **files):
    for name, text in files.items():
        (folder / name).write_text(text)


def test_new_files_replace_their_namesakes_and_no_others(tmp_path):
    write(tmp_path, a="old", notes="mine")
    with staged_folder(tmp_path) as draft:
        write(draft, a="new", b="new")
    assert contents(tmp_path) == {"a": "new", "b": "new", "notes": "mine"}


def test_a_new_folder_appears_only_when_it_is_whole(tmp_path):
    with pytest.raises(KeyboardInterrupt), staged_folder(tmp_path / "plans" / "monday") as draft:
        write(draft, a="new")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {}

    with staged_folder(tmp_path / "plans" / "monday") as draft:
        write(draft, a="new")
    assert contents(tmp_path / "plans" / "monday") == {"a": "new"}


@pytest.mark.parametrize("after_the_move", [False, True])
@pytest.mark.parametrize("moves", range(3))
def test_ctrl_c_at_any_move_puts_the_earlier_files_back(moves, after_the_move, tmp_path, monkeypatch):
    write(tmp_path, a="old", c="old")
    move, count = os.replace, iter(range(100))

    def interrupted_move(source, target):
        interrupted = next(count) == moves
        if after_the_move or not interrupted:
            move(source, target)
        if interrupted:
            raise KeyboardInterrupt

    monkeypatch.setattr(os, "replace", interrupted_move)
    with pytest.raises(KeyboardInterrupt), staged_folder(tmp_path) as draft:
        write(draft, a="new", b="new", c="new")
    assert contents(tmp_path) == {"a": "old", "c": "old"}


def test_a_failure_puts_back_the_seal_and_the_obsolete_files(tmp_path, monkeypatch):
    write(tmp_path, a="old", gone="old", seal="old")
    move, count = os.replace, iter(range(100))
    monkeypatch.setattr(os, "replace", lambda *paths: 1 / (next(count) - 2) and move(*paths))
    staged = staged_folder(tmp_path, seal=Seal("seal", "unsure"), obsolete=["gone"])
    with pytest.raises(ZeroDivisionError), staged as draft:
        write(draft, a="new", seal="new")
    assert contents(tmp_path) == {"a": "old", "gone": "old", "seal": "old"}


def test_a_draft_in_use_is_not_cleared_away(tmp_path):
    with staged_file(tmp_path / "a") as first:
        first.write_text("first")
        with staged_file(tmp_path / "b") as second:
            second.write_text("second")
    assert contents(tmp_path) == {"a": "first", "b": "second"}
