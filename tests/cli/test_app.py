import errno
import subprocess
import sys

import pytest

import lotwise as lw
from lotwise.cli.exits import errors_as_messages


def test_version(lotwise):
    run = lotwise("--version")
    assert (run.code, run.out) == (0, f"lotwise {lw.__version__}\n")


def test_an_unknown_command_is_bad_input(lotwise):
    run = lotwise("plam")
    assert run.code == 2
    assert "plam" in run.err


def test_help_loads_no_table_library():
    command = [sys.executable, "-X", "importtime", "-m", "lotwise", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "Usage: lotwise" in run.stdout
    assert "typer" in loaded
    assert not loaded & {"polars", "pandas", "fastexcel", "xlsxwriter", "highspy", "jinja2"}


@pytest.mark.parametrize("module", ["numpy", "typer", "polars"])
def test_ctrl_c_while_a_library_loads_prints_nothing(module, tmp_path):
    script = f"""
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: event == "import" and about[0] == {module!r} and signal.raise_signal(2))
runpy.run_module("lotwise", run_name="__main__")
"""
    run = subprocess.run([sys.executable, "-c", script, "check", tmp_path], capture_output=True, text=True)
    assert (run.returncode, run.stdout + run.stderr) == (130, "")


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (lw.InputError("line 3: [bold]x\x1b[2J"), 2, "error: line 3: [bold]x\\x1b[2J\n"),
        (lw.InfeasibleError("short by 4"), 3, "error: short by 4\n"),
        (OSError(errno.ENOSPC, "No space left", "out"), 1, "error: out: No space left\n"),
        (MemoryError(), 1, "error: out of memory\n"),
        (KeyError("x"), 1, "error: a fault in lotwise itself: KeyError: 'x'\n"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_an_exception_becomes_a_message_and_an_exit_code(error, code, message, capsys, monkeypatch):
    monkeypatch.delenv("LOTWISE_TRACEBACK", raising=False)
    with pytest.raises(SystemExit) as stop, errors_as_messages():
        raise error
    assert stop.value.code == code
    assert capsys.readouterr().err.startswith(message)
