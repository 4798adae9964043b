"""The export format: a header, one JSON object a line, and a line that marks the end."""

import base64
import dataclasses
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.formats.text import decode

FORMAT: Final = "tcountdb-records"
VERSION: Final = 1


@dataclass(frozen=True)
class DecompositionLine:
    """The tensor is the sum of the factors. `searched` is the longest search of it, in seconds."""

    target: str
    dimension: int
    cost_model: CostModel
    cost: int
    method: str
    seed: str
    seconds: float
    searched: float
    credit: str
    found: datetime
    factors: bytes


@dataclass(frozen=True)
class BoundLine:
    """A bound on the T-count that a SAT solver proved."""

    target: str
    value: int


@dataclass(frozen=True)
class PolicyLine:
    target: str
    fitness: float
    found: datetime
    policy: str


@dataclass(frozen=True)
class InputLine:
    name: str
    kind: str
    hash: str
    width: int
    received: datetime
    content: bytes


@dataclass(frozen=True)
class CircuitLine:
    input: str
    cost_model: CostModel
    lower_bound: int
    method: str
    seed: str
    found: datetime
    claim: str
    witness: bytes


Line = DecompositionLine | BoundLine | PolicyLine | InputLine | CircuitLine

_TYPES: Final[dict[str, type[Line]]] = {
    "decomposition": DecompositionLine,
    "bound": BoundLine,
    "policy": PolicyLine,
    "input": InputLine,
    "circuit": CircuitLine,
}


def write_lines(lines: Sequence[Line]) -> bytes:
    def plain(value: bytes | datetime) -> str:
        if isinstance(value, bytes):
            return base64.b64encode(value).decode()
        return value.isoformat() + "Z"

    names = {kind: name for name, kind in _TYPES.items()}
    objects = [
        {"format": FORMAT, "version": VERSION},
        *({"type": names[type(line)], **vars(line)} for line in lines),
        {"type": "end", "lines": len(lines)},
    ]
    return "".join(json.dumps(each, default=plain) + "\n" for each in objects).encode()


def read_lines(content: bytes) -> list[Line]:
    """Only the form is checked here, and nothing that the lines claim."""
    rows = [(n, text) for n, text in enumerate(decode(content).split("\n"), 1) if text.strip()]
    if not rows or FORMAT not in rows[0][1]:
        raise InputError("line 1: this is neither an export of tcountdb nor a NumPy file")
    with at_line(rows[0][0]):
        version = _object(rows[0][1]).get("version")
        if type(version) is not int or not 1 <= version <= VERSION:
            raise InputError(f"the export has version {version!r}; this tcountdb reads {VERSION}")
    lines: list[Line] = []
    for number, text in rows[1:-1]:
        with at_line(number):
            lines.append(_line(_object(text)))
    with at_line(rows[-1][0]):
        if _object(rows[-1][1]) != {"type": "end", "lines": len(lines)}:
            raise InputError("the export is cut short, or has lost lines")
    return lines


def _object(text: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (RecursionError, ValueError):
        value = None
    if not isinstance(value, dict):
        raise InputError("this is not a whole JSON object")
    return value


def _line(given: dict[str, Any]) -> Line:
    kind = _TYPES.get(str(given.get("type")))
    if kind is None:
        raise InputError(f"unknown type {str(given.get('type'))!r}")
    values: list[Any] = []
    for field in dataclasses.fields(kind):
        try:
            values.append(_READERS[field.type](given[field.name]))
        except (KeyError, OverflowError, TypeError, ValueError):
            raise InputError(f"the field '{field.name}' is missing or malformed") from None
    return kind(*values)


def _text(value: Any) -> str:
    if type(value) is not str or b"\0" in value.encode():
        raise ValueError
    return value


def _count(value: Any) -> int:
    if type(value) is not int or not 0 <= value < 2**31:
        raise ValueError
    return value


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise ValueError
    return float(value)


def _time(value: Any) -> datetime:
    time = datetime.fromisoformat(value)
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


_READERS: Final[dict[object, Callable[[Any], object]]] = {
    str: _text,
    int: _count,
    float: _number,
    datetime: _time,
    bytes: lambda value: base64.b64decode(value, validate=True),
    CostModel: CostModel,
}
