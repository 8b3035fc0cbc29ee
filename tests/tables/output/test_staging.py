import pytest

from lotwise.tables.output.staging import staged_file


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_file_replaces_its_namesake_and_nothing_is_left_beside_it(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "notes").write_text("mine")
    with staged_file(tmp_path / "a") as draft:
        draft.write_text("new")
    assert contents(tmp_path) == {"a": "new", "notes": "mine"}


def test_ctrl_c_leaves_the_earlier_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), staged_file(tmp_path / "a") as draft:
        draft.write_text("new")
        raise KeyboardInterrupt
    assert contents(tmp_path) == {"a": "old"}
