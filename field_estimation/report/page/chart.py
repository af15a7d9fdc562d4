"""The data that charts.js draws."""

from collections.abc import Iterable
from typing import Any

Chart = dict[str, Any]


def chart(
    title: str,
    note: str,
    series: list[Chart],
    log: bool = False,
    top: float | None = None,
    x: str | None = None,
    y: str | None = None,
) -> Chart:
    """Return a chart whose axes are named `x` and `y`. With no `x` it is against mission time.

    The y axis is `log`, or runs from zero to `top`.
    """
    return {"title": title, "note": note, "series": series, "log": log, "top": top, "x": x, "y": y}


def series(name: str, x: Iterable[float], y: Iterable[float], **style: bool) -> Chart:
    """Return one line of a chart. Its `style` may be `dashed`, or `dots` and not a line."""
    points = [[float(at), short(value)] for at, value in zip(x, y, strict=True)]
    return {"name": name, "points": points, **style}


def short(value: float) -> float:
    """Return a number with as many digits as a chart can show."""
    return float(f"{value:.5g}")
