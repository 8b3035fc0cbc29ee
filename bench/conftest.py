"""Collects each benchmark's figure beside its target, and prints them together at the end."""

import pytest

_FIGURES = []


@pytest.fixture
def figure():
    """Records a figure. A missed target is shown rather than failed, since timings depend on the machine."""

    def record(what, measured, *, target="", met=None):
        verdict = "" if met is None else "met" if met else "MISSED"
        _FIGURES.append(f"{what}: {measured}" + (f"  [target {target}] {verdict}" if target else ""))

    return record


def pytest_terminal_summary(terminalreporter):
    if _FIGURES:
        terminalreporter.section("figures")
        for line in _FIGURES:
            terminalreporter.line(line)
