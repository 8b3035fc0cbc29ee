"""Numbers and users' text as they are shown to a person."""

import math


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\xa0" else repr(c)[1:-1] for c in text)


def money(value: float) -> str:
    """
    >>> money(572481)
    '572,481.00'
    """
    return f"{value:z,.2f}"


def amount(value: float) -> str:
    """
    >>> amount(1200.0), amount(0.1 + 0.2), amount(0.00004)
    ('1,200', '0.3', '4e-05')
    """
    if 0 < abs(value) < 0.01:
        return f"{value:.3g}"
    return f"{value:z,.3f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "item"), counted(2674, "item")
    ('1 item', '2,674 items')
    """
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def gap_percent(gap: float) -> str:
    """Rounded up, so that "at most" stays true.

    >>> gap_percent(0.01201), gap_percent(0.07), gap_percent(1e-7)
    ('1.21%', '7.00%', '0.01%')
    """
    return f"{math.ceil(round(gap * 1e4, 6)) / 100:,.2f}%"
