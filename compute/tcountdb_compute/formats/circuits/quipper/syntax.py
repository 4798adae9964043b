"""The lines of Quipper's ASCII format, grouped into the main circuit and its subroutines."""

import math
import re
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.limits import Limits

_TEXT: Final = r'"(?:[^"\\]|\\.)*+"'
_NUMBER: Final = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_STATEMENT: Final = re.compile(
    rf"""(?P<kind>\w++) \s*+ (?:\(x(?P<repeats>[0-9]{{1,100}})\))?
    (?:\[ \s*+ (?P<name>{_TEXT}) \s*+
        (?:, \s*+ (?:shape \s*+ (?P<shape>{_TEXT}) | (?P<angle>{_NUMBER})) \s*+)? ])?
    \s*+ (?P<inverse>\*)? \s*+ \((?P<wires>[^()]*+)\)
    (?:\s*+ -> \s*+ \((?P<outputs>[^()]*+)\))?
    (?:\s++ with \s++ t=(?P<turn>{_NUMBER}))?
    (?:\s++ with \s++ controls=\[(?P<controls>[^]]*+)])?
    (?P<nocontrol>\s++ with \s++ nocontrol)?
    (?:\s++ with \s++ anchors=\[[^]]*+])?""",
    re.VERBOSE,
)
_HEADING: Final = re.compile(r"(Inputs|Outputs|Subroutine|Shape|Controllable)\s*+:\s*+(.*)")
_WIRE: Final = re.compile(r"[0-9]{1,9}")
_CONTROL: Final = re.compile(r"([-+]?)\s*+([0-9]{1,9})c?")
_TYPED_WIRE: Final = re.compile(r"([0-9]{1,9})\s*+:\s*+([QC])bit")
_OLD_KINDS: Final = {
    "QNot": "not",
    "QMultinot": "multinot",
    "QHad": "H",
    "QSwap": "swap",
    "QW": "W",
}
_MOST_REMEMBERED: Final = 100_000

Name = tuple[str, str]  # of a subroutine, with its shape


class Statement(NamedTuple):
    """`controls` pairs each wire with the value that it must have."""

    kind: str
    name: Name
    wires: tuple[int, ...]
    outputs: tuple[int, ...]
    controls: tuple[tuple[int, bool], ...]
    angle: float | None
    repeats: int
    is_inverse: bool
    is_controllable: bool


@dataclass
class Routine:
    """`inputs` and `outputs` tell for each wire, in the file's order, whether it is a qubit."""

    first_line: int
    inputs: dict[int, bool]
    last_line: int = 0
    outputs: dict[int, bool] = field(default_factory=dict)
    statements: list[Statement] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def parse_routines(text: str, limits: Limits) -> tuple[Routine, dict[Name, Routine]]:
    """The first circuit of the file, and all that have a name."""
    if text.count("\n") > limits.gates:
        limits.check_gates(text.count("QGate") + text.count("QRot"))
    parser = _Parser()
    known: dict[str, Statement] = {}
    last = 1
    for number, spaced in enumerate(text.split("\n"), start=1):
        line = spaced.strip()
        if not line or line.startswith(("#", "Comment")):
            continue
        last = number
        if parser.open is None or (statement := known.get(line)) is None:
            with at_line(number):
                if heading := _HEADING.fullmatch(line):
                    parser.read_heading(heading[1], heading[2], number)
                    continue
                if parser.open is None:
                    raise InputError(f"expected 'Inputs:' or 'Subroutine:', found '{line[:40]}'")
                statement = _statement(line)
            if len(known) < _MOST_REMEMBERED:
                known[line] = statement
        parser.open.statements.append(statement)
        parser.open.lines.append(number)
    if parser.open or parser.name or parser.first is None:
        raise InputError(f"line {last}: the file stops before 'Outputs:'")
    return parser.first, parser.named


class _Parser:
    def __init__(self) -> None:
        self.first: Routine | None = None
        self.named: dict[Name, Routine] = {}
        self.open: Routine | None = None
        self.name: Name | None = None

    def read_heading(self, word: str, rest: str, line: int) -> None:
        if self.open:
            if word != "Outputs":
                raise InputError(f"expected 'Outputs:' before '{word}:'")
            self.open.outputs, self.open.last_line = _typed_wires(rest), line
            self.open = None
        elif word == "Subroutine" and self.name is None:
            self.name = (_unquoted(rest), "")
        elif word == "Shape" and self.name:
            self.name = (self.name[0], _unquoted(rest))
        elif word == "Inputs" and (self.name or self.first is None):
            self.open = Routine(line, _typed_wires(rest))
            self.first = self.first or self.open
            if self.name and self.named.setdefault(self.name, self.open) is not self.open:
                raise InputError(f"subroutine '{self.name[0]}' is defined twice")
            self.name = None
        elif word != "Controllable" or self.name is None:
            raise InputError(f"'{word}:' is out of place")


def _statement(line: str) -> Statement:
    found = _STATEMENT.fullmatch(line)
    if found is None:
        raise InputError(f"'{line[:60]}' is not a gate that can be read")
    kind, name = found["kind"], _unquoted(found["name"] or "")
    if kind in _OLD_KINDS:
        kind, name = "QGate", _OLD_KINDS[kind]
    number = found["angle"] or found["turn"]
    if number and not math.fabs(float(number)) < 1e300:
        raise InputError(f"the angle {number[:40]} is not a finite number")
    controls = _listed(found["controls"] or "", _CONTROL, "a control")
    return Statement(
        kind,
        (name, _unquoted(found["shape"] or "")),
        _wires(found["wires"]),
        _wires(found["outputs"] or ""),
        tuple([(int(control[2]), control[1] != "-") for control in controls]),
        float(number) if number else None,
        int(found["repeats"] or 1),
        bool(found["inverse"]),
        not found["nocontrol"],
    )


def _unquoted(text: str) -> str:
    return text.removeprefix('"').removesuffix('"')


def _wires(listed: str) -> tuple[int, ...]:
    wires = tuple([int(wire[0]) for wire in _listed(listed, _WIRE, "a wire")])
    if len(set(wires)) < len(wires):
        raise InputError("a wire is listed twice")
    return wires


def _typed_wires(listed: str) -> dict[int, bool]:
    found = _listed("" if listed == "none" else listed, _TYPED_WIRE, "a wire such as 0:Qbit")
    wires = {int(wire[1]): wire[2] == "Q" for wire in found}
    if len(wires) < len(found):
        raise InputError("a wire is listed twice")
    return wires


def _listed(listed: str, form: re.Pattern[str], what: str) -> list[re.Match[str]]:
    items: list[re.Match[str]] = []
    for item in listed.removesuffix(",").split(",") if listed.strip() else ():
        found = form.fullmatch(item.strip())
        if found is None:
            raise InputError(f"'{item.strip()[:40]}' is not {what}")
        items.append(found)
    return items
