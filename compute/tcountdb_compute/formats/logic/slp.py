"""The straight-line programs of NIST's circuit collection: lists of gates, and of equations."""

import io
import re
from collections.abc import Iterator
from typing import Final

from tcountdb_compute.formats.logic.named_gates import gate_value
from tcountdb_compute.formats.logic.wiring import NetlistFile, Wiring
from tcountdb_compute.limits import Limits

_CONSTANTS: Final = ("0", "1")
_RANGE: Final = re.compile(r"(\w{0,99}[A-Za-z_])([0-9]{1,9}):\1([0-9]{1,9})")
_SUM: Final = r"\w++(?:\+\w++)*+"
_EQUATION: Final = re.compile(rf"(a[0-9]+|f)=(?:\(({_SUM})\)\*\(({_SUM})\)|({_SUM}))")
_TITLE: Final = re.compile(
    r"f[0-9]+=[x0-9+]+|T=(?:\(A[0-9L:]+\))*+"
)  # its normal form and topology
_INPUT: Final = re.compile(r"x([1-9][0-9]{0,8})")
_SECOND_PROGRAM: Final = "the file must hold one program alone; split it before this line"


def read_slp(text: str, limits: Limits) -> NetlistFile:
    wiring = Wiring(limits)
    lines = _lines(wiring, text)
    _read_header(wiring, lines)
    for line in lines:
        kind, *names = line.split()
        if _phrase(line) == "end slp":
            break
        if len(names) < 2 or names[0] in _CONSTANTS:
            raise wiring.error("expected a gate with its output and inputs, such as AND t1 x0 x1")
        sources = [_literal(wiring, name) for name in names[1:]]
        wiring.drive(names[0], gate_value(wiring, kind, sources))
    else:
        raise wiring.error("the file ends before 'end SLP'")
    for line in lines:
        if _phrase(line) != "end circuit":
            raise wiring.error(_SECOND_PROGRAM)
    return wiring.finish("slp")


def read_equations(text: str, limits: Limits) -> NetlistFile:
    """Products `a0 = (x1+x2) * (1+x3)` and a last sum `f`. The inputs run from x1 up."""
    wiring, inputs, has_ended = Wiring(limits), 0, False
    for line in _lines(wiring, text):
        if has_ended:
            raise wiring.error(_SECOND_PROGRAM)
        squeezed = "".join(line.split())
        if _TITLE.fullmatch(squeezed):
            continue
        if not (equation := _EQUATION.fullmatch(squeezed)):
            raise wiring.error(
                "expected a product such as a0 = (x1+x2) * (x3), or the sum f = a0+x1"
            )
        sums = [each.split("+") for each in equation.groups()[1:] if each]
        factors = [wiring.parity_of([_literal(wiring, name) for name in each]) for each in sums]
        wiring.drive(equation[1], wiring.all_of(factors))
        inputs = max([inputs, *map(int, _INPUT.findall(squeezed))])
        has_ended = equation[1] == "f"
    for place in range(inputs):
        wiring.add_input(f"x{place + 1}")
    wiring.add_output("f")
    return wiring.finish("slp")


def _lines(wiring: Wiring, text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text), 1):
        if statement := line.partition("#")[0].partition("%")[0].strip():
            wiring.line = number
            yield statement


def _phrase(line: str) -> str:
    return " ".join(line.lower().split())


def _read_header(wiring: Wiring, lines: Iterator[str]) -> None:
    for line in lines:
        label, _, listed = line.partition(":")
        label = _phrase(label)
        if label == "begin slp":
            return
        if label in ("inputs", "outputs"):
            for name in _names(wiring, listed):
                (wiring.add_input if label == "inputs" else wiring.add_output)(name)
        elif label == "gatesyntax":
            if _phrase(listed) != "gatename output inputs":
                raise wiring.error(
                    "the only syntax of gates that is read is 'GateName Output Inputs'"
                )
        elif label != "internal" and not label.startswith("begin circuit"):
            raise wiring.error("expected 'Inputs:', 'Outputs:', 'Internal:' or 'begin SLP'")
    raise wiring.error("the file ends before 'begin SLP'")


def _names(wiring: Wiring, listed: str) -> Iterator[str]:
    for word in listed.replace(",", " ").split():
        if ends := _RANGE.fullmatch(word):
            first, last = int(ends[2]), int(ends[3])
            step, digits = 1 if first <= last else -1, min(len(ends[2]), len(ends[3]))
            yield from (f"{ends[1]}{place:0{digits}}" for place in range(first, last + step, step))
        elif ":" in word or word.isdigit():
            raise wiring.error(f"'{word[:40]}' is neither a name nor a range such as x0:x7")
        else:
            yield word


def _literal(wiring: Wiring, name: str) -> int:
    return int(name) if name in _CONSTANTS else wiring.net(name)
