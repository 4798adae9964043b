"""Laying out the plot of verified counts, as a share of the published ones."""

import math
from dataclasses import dataclass
from typing import Final

_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 850, 20, 290
_LABEL_WIDTH: Final = 75
_LABEL_HEIGHT: Final = 11


@dataclass(frozen=True)
class Point:
    name: str
    published: int
    verified: float
    x: float
    y: float
    label_y: float | None


@dataclass(frozen=True)
class Plot:
    """A tick is its value and its place."""

    points: list[Point]
    x_ticks: list[tuple[int, float]]
    y_ticks: list[tuple[int, float]]
    left: int = _LEFT
    right: int = _RIGHT
    top: int = _TOP
    bottom: int = _BOTTOM


def plot_of(counts: list[tuple[str, int, float]]) -> Plot:
    """From each name with its published and its verified count. Those that differ get a label."""
    first = math.log(min(published for _, published, _ in counts) / 1.2)
    last = math.log(max(published for _, published, _ in counts) * 1.6)
    shares = [100 * verified / published for _, published, verified in counts]
    step = 10 * math.ceil((max(*shares, 105) - min(*shares, 95)) / 80)
    low, high = (
        step * math.floor(min(*shares, 95) / step),
        step * math.ceil(max(*shares, 105) / step),
    )

    def x_of(count: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (math.log(count) - first) / (last - first), 1)

    def y_of(share: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (share - low) / (high - low), 1)

    points: list[Point] = []
    for share, (name, published, verified) in sorted(
        zip(shares, counts, strict=True), reverse=True
    ):
        x, y = x_of(published), y_of(share)
        above = [p.label_y for p in points if p.label_y and abs(p.x - x) < _LABEL_WIDTH]
        label_y = max([y + 4, *(other + _LABEL_HEIGHT for other in above)])
        points.append(Point(name, published, verified, x, y, label_y if share != 100 else None))
    ticks = [digit * 10**power for power in range(7) for digit in (1, 2, 5)]
    return Plot(
        points,
        [(tick, x_of(tick)) for tick in ticks if first <= math.log(tick) <= last],
        [(share, y_of(share)) for share in range(low, high + 1, step)],
    )
