import json
from dataclasses import dataclass
from datetime import date
from types import SimpleNamespace

import pytest

from lotwise.cli import main


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


def day_of(today):
    """A clock for the command that stands still."""
    return SimpleNamespace(today=lambda: today)


@pytest.fixture
def lotwise(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("lotwise.cli.options.date", day_of(date(2020, 1, 1)))
    monkeypatch.setenv("COLUMNS", "120")
    monkeypatch.delenv("LOTWISE_TRACEBACK", raising=False)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code, *capsys.readouterr())

    return run
