"""Plots of count against time, as one SVG image."""

import math
from dataclasses import dataclass
from html import escape

from peer_programs import Reached

_WIDTH, _HEIGHT, _LEFT, _TOP, _RIGHT, _BOTTOM = 300, 210, 42, 26, 286, 176
_COLUMNS = 3
_EARLIEST, _LATEST = -2, 2  # powers of ten of a second


@dataclass(frozen=True)
class Panel:
    title: str
    curve: list[Reached]
    peer_name: str
    peer: Reached


def plot(panels: list[Panel]) -> str:
    width, height = _COLUMNS * _WIDTH + 10, math.ceil(len(panels) / _COLUMNS) * _HEIGHT
    groups = [
        f'<g transform="translate({n % _COLUMNS * _WIDTH} {n // _COLUMNS * _HEIGHT})">'
        f"{_panel(panel)}</g>"
        for n, panel in enumerate(panels)
    ]
    head = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        'font-family="sans-serif" font-size="11"><title>Count against seconds</title>'
        f'<rect width="{width}" height="{height}" fill="white"/>'
    )
    return "\n".join([head, *groups, "</svg>\n"])


def _panel(panel: Panel) -> str:
    least = min(point.cost for point in [*panel.curve, panel.peer])
    most = max(panel.peer.cost + 3, 2 * panel.peer.cost - least, math.ceil(1.2 * panel.peer.cost))

    def x(seconds: float) -> int:
        power = min(max(math.log10(seconds), _EARLIEST), _LATEST)
        return round(_LEFT + (power - _EARLIEST) / (_LATEST - _EARLIEST) * (_RIGHT - _LEFT))

    def y(cost: int) -> int:
        return round(
            _BOTTOM - 10 - (min(cost, most) - least) / (most - least) * (_BOTTOM - 10 - _TOP)
        )

    def text(across: int, down: int, words: object, anchor: str, colour: str = "black") -> str:
        style = f'text-anchor="{anchor}" fill="{colour}"'
        return f'<text x="{across}" y="{down}" {style}>{escape(str(words))}</text>'

    # Counts above the plot are left out, but for the last of them.
    first = max(0, sum(point.cost > most for point in panel.curve) - 1)
    start, *later = panel.curve[first:]
    steps = "".join(f"H{x(point.seconds)}V{y(point.cost)}" for point in later)
    peer_x, peer_y = x(panel.peer.seconds), y(panel.peer.cost)
    return "".join(
        [
            text(_LEFT, 16, panel.title, "start"),
            f'<path d="M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}" fill="none" stroke="grey"/>',
            *(
                text(x(10.0**power), _BOTTOM + 14, f"{10.0**power:g} s", "middle")
                for power in range(_EARLIEST, _LATEST + 1)
            ),
            *(text(_LEFT - 5, y(c) + 4, c, "end") for c in sorted({least, panel.peer.cost, most})),
            f'<path d="M{_LEFT} {peer_y}H{peer_x}" stroke="#d55e00" stroke-dasharray="2 3"/>',
            f'<path d="M{x(start.seconds)} {y(start.cost)}{steps}" fill="none" stroke="#0072b2" '
            'stroke-width="2"/>',
            f'<circle cx="{peer_x}" cy="{peer_y}" r="4" fill="#d55e00"/>',
            text(peer_x, peer_y - 8, panel.peer_name, "middle", "#d55e00"),
        ]
    )
