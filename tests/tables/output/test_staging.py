import os

import pytest

from lotwise.tables.output.staging import staged_folder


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
@pytest.mark.parametrize("moves", range(5))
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
