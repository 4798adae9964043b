"""Laying out the plot of verified counts, as a share of the published ones."""

import math
from dataclasses import dataclass
from typing import Final

_LEFT, _RIGHT, _TOP, _BOTTOM = 60, 1040, 20, 380
_LETTER_WIDTH: Final = 6.6
_LINE_HEIGHT: Final = 11

Box = tuple[float, float, float]  # left, right, and the middle of its height


@dataclass(frozen=True)
class Point:
    name: str
    published: int
    verified: float
    x: float
    y: float
    label: Box | None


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
    """From each name with its published and its verified count. Those that differ are labelled."""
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

    places = [(x_of(count[1]), y_of(share)) for count, share in zip(counts, shares, strict=True)]
    taken = [(x - 4, x + 4, y) for x, y in places]
    points: list[Point] = []
    for (name, published, verified), (x, y) in zip(counts, places, strict=True):
        label = _free_box(x, y, len(name) * _LETTER_WIDTH, taken) if verified != published else None
        taken += [label] if label else []
        points.append(Point(name, published, verified, x, y, label))
    ticks = [digit * 10**power for power in range(7) for digit in (1, 2, 5)]
    return Plot(
        points,
        [(tick, x_of(tick)) for tick in ticks if first <= math.log(tick) <= last],
        [(share, y_of(share)) for share in range(low, high + 1, step)],
    )


def _free_box(x: float, y: float, width: float, taken: list[Box]) -> Box | None:
    """Beside or below a point, where it covers nothing."""
    boxes = [(x + 6, x + 6 + width, y), (x - 6 - width, x - 6, y)]
    boxes += [(left, left + width, y + _LINE_HEIGHT + 1) for left in (x - width / 2, x - 4)]
    for left, right, middle in boxes:
        clashes = (
            left < b and a < right and abs(middle - m) < _LINE_HEIGHT - 3 for a, b, m in taken
        )
        if right <= _RIGHT + 10 and not any(clashes):
            return round(left, 1), round(right, 1), middle
    return None
