"""The gates of .real and .tfc files: a kind with its number of wires, as in `t3 a b c`."""

import re
from typing import Final

from tcountdb_compute.circuit.library import controlled_x
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.wire_lists import WireList

_NAME: Final = re.compile(r"(t|f|h|pi|p\+|p|v\+|v)([0-9]{0,9})")
_TARGETS: Final = {"t": 1, "f": 2, "h": 1, "p": 2, "pi": 2, "p+": 2, "v": 1, "v+": 1}


def reversible_gate(spelling: str, operands: list[str], file: WireList) -> list[Instruction]:
    """The targets come last. A control written `-a` or `a'` holds when its wire is 0."""
    name = _NAME.fullmatch(spelling.lower())
    if name is None:
        raise InputError(f"unknown gate '{spelling}'")
    kind, count = name[1], len(operands)
    if count < _TARGETS[kind] or count != int(name[2] or count):
        raise InputError(f"gate '{spelling}' cannot take {count} wires")
    signed = [_signed_wire(operand, file) for operand in operands]
    split = count - _TARGETS[kind]
    controls = dict(signed[:split])
    targets = [wire for wire, _ in signed[split:]]
    for operand, (wire, is_negative) in zip(operands[split:], signed[split:], strict=True):
        if is_negative:
            raise InputError(f"the target '{operand}' cannot be negative")
        if wire in controls:
            raise InputError(f"wire '{operand}' is both a control and the target")
        if targets.count(wire) > 1:
            raise InputError(f"wire '{operand}' is both targets")
    if len(set(signed[:split])) > len(controls):
        raise InputError("a control is both positive and negative")
    if len(controls) < split:
        file.warn(f"'{' '.join([spelling, *operands])}' repeats a wire, which counts once")
    flips = [Instruction("x", (wire,)) for wire, is_negative in controls.items() if is_negative]
    return [*flips, *_body(kind, tuple(controls), targets), *flips]


def _signed_wire(operand: str, file: WireList) -> tuple[int, bool]:
    for name in (operand, operand.removeprefix("-"), operand.removesuffix("'")):
        if name in file.wires:
            return file.wires[name], name != operand
    raise InputError(f"wire '{operand}' is not declared in the header")


def _body(kind: str, controls: tuple[int, ...], targets: list[int]) -> list[Instruction]:
    on_last = controlled_x((*controls, *targets))
    if kind == "t":
        return [on_last]
    if kind == "f":
        back = controlled_x((targets[1], targets[0]))
        return [back, on_last, back]
    if kind.startswith("p"):
        on_first = controlled_x((*controls, targets[0]))
        return [on_last, on_first] if kind == "p" else [on_first, on_last]
    if len(controls) > 1:
        raise InputError(f"gate '{kind}' with more than one control is not supported")
    if kind == "h":
        return [Instruction("c" * len(controls) + "h", (*controls, *targets))]
    # V is the square root of X, which is S between Hadamards.
    hadamard = Instruction("h", (targets[0],))
    phase = "c" * len(controls) + ("s" if kind == "v" else "sdg")
    return [hadamard, Instruction(phase, (*controls, *targets)), hadamard]
