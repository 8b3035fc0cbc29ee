"""Collects each benchmark's figure beside its target, and prints them together at the end."""

import pytest

_FIGURES = []
_MISSES = pytest.StashKey[list]()


@pytest.fixture
def figure():
    """Records a figure. A missed speed is shown rather than failed, since timings depend on the machine."""

    def record(what, measured, *, target="", met=None):
        verdict = "" if met is None else "met" if met else "MISSED"
        _FIGURES.append(f"{what}: {measured}" + (f"  [target {target}] {verdict}" if target else ""))

    return record


@pytest.fixture
def quality(figure, request):
    """Records a figure about plans or bounds. A miss fails the benchmark, once it has run to its end."""

    def record(what, measured, *, target, met):
        figure(what, measured, target=target, met=met)
        if not met:
            request.node.stash.setdefault(_MISSES, []).append(f"{what}: {measured}; the target is {target}")

    return record


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    if misses := item.stash.get(_MISSES, None):
        pytest.fail("\n".join(misses), pytrace=False)
    return result


def pytest_terminal_summary(terminalreporter):
    if _FIGURES:
        terminalreporter.section("figures")
        for line in _FIGURES:
            terminalreporter.line(line)
