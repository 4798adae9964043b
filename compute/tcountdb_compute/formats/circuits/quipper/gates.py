"""Quipper's gates under any number of controls, as standard instructions, exact in phase."""

from collections.abc import Iterator
from math import pi, tau
from typing import Final

from tcountdb_compute.circuit.library import controlled_x
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.gates.names import controlled_z
from tcountdb_compute.formats.circuits.quipper.syntax import Statement

Wires = tuple[int, ...]

_TARGETS: Final = {
    **dict.fromkeys("not X Y Z H S T V E omega iX".split(), 1),
    "swap": 2,
    "W": 2,
}
_ROTATIONS: Final = {"exp(-i%Z)": "rz", "exp(-i%X)": "rx", "exp(-i%Y)": "ry", "R(2pi/%)": "p"}
_NAMED_PHASES: Final = {
    (1, pi / 4): "t",
    (1, -pi / 4): "tdg",
    (1, pi / 2): "s",
    (1, -pi / 2): "sdg",
    (2, pi / 2): "cs",
    (2, -pi / 2): "csdg",
}
# Each is X or Z on its wire, between these gates and their inverses.
_BASES: Final = {"Y": "sdg", "H": "s h t", "V": "h", "rx": "h", "ry": "sdg h"}
_INVERSES: Final = {"s": "sdg", "sdg": "s", "t": "tdg", "h": "h"}


def quipper_gate(
    statement: Statement, targets: Wires, controls: Wires, is_inverse: bool
) -> Iterator[Instruction]:
    """A `QGate`, `QRot` or `GPhase`, where all controls are 1. It may hold a `gphase`."""
    name, angle, sign = statement.name[0], statement.angle, -1 if is_inverse else 1
    if statement.kind == "QGate" and name == "multinot":
        return (controlled_x((*controls, target)) for target in targets)
    if statement.kind == "QGate" and name in _TARGETS and angle is None:
        _require_targets(name, targets, _TARGETS[name])
        return _fixed(name, targets, controls, sign)
    if statement.kind == "QRot" and name in _ROTATIONS and angle is not None:
        _require_targets(name, targets, 1)
        return _rotation(_ROTATIONS[name], sign * angle, targets, controls)
    if statement.kind.lower() == "gphase" and angle is not None:
        return _phase(sign * angle * pi, controls)
    raise InputError(f"unknown gate '{name or statement.kind}'")


def _require_targets(name: str, targets: Wires, count: int) -> None:
    if len(targets) != count:
        raise InputError(f"gate '{name}' cannot take {len(targets)} wires")


def _fixed(name: str, targets: Wires, controls: Wires, sign: int) -> Iterator[Instruction]:
    wires = controls + targets
    match name:
        case "not" | "X":
            yield controlled_x(wires)
        case "Y" | "H" | "swap" if len(controls) < 2:
            yield Instruction("c" * len(controls) + name.lower(), wires)
        case "Y" | "H":
            yield from _in_basis(name, targets, iter([controlled_x(wires)]))
        case "Z" | "S" | "T":
            yield from _phase(sign * pi / 2 ** "ZST".index(name), wires)
        case "V":  # Quipper's square root of X is the inverse of OpenQASM's sx
            yield from _in_basis(name, targets, _phase(-sign * pi / 2, wires))
        case "omega":
            yield from _phase(sign * pi / 4, controls)
        case "iX":
            yield controlled_x(wires)
            yield from _phase(sign * pi / 2, controls)
        case "E":  # H S^3 omega^3
            for part in (_phase(-sign * pi / 2, wires), _fixed("H", targets, controls, 1))[::sign]:
                yield from part
            yield from _phase(sign * 3 * pi / 4, controls)
        case _:  # swap and W are X and H on the span of 01 and 10
            first, second = targets
            yield controlled_x(targets)
            yield from _fixed("H" if name == "W" else "X", (first,), (*controls, second), 1)
            yield controlled_x(targets)


def _rotation(name: str, value: float, targets: Wires, controls: Wires) -> Iterator[Instruction]:
    wires = controls + targets
    if name == "p":
        if abs(value) < 1e-290:
            raise InputError("'R(2pi/%)' divides by zero")
        yield from _phase(tau / value, wires)
    elif len(controls) < 2:
        yield Instruction("c" * len(controls) + name, wires, (2 * value,))
    else:
        flip = controlled_x(wires)
        halves = [Instruction("p", targets, (angle,)) for angle in (value, -value)]
        yield from _in_basis(name, targets, iter([halves[0], flip, halves[1], flip]))


def _in_basis(name: str, target: Wires, middle: Iterator[Instruction]) -> Iterator[Instruction]:
    before = _BASES.get(name, "").split()
    yield from (Instruction(gate, target) for gate in before)
    yield from middle
    yield from (Instruction(_INVERSES[gate], target) for gate in reversed(before))


def _phase(angle: float, wires: Wires) -> Iterator[Instruction]:
    """exp(i angle) where all wires are 1."""
    if wires and abs(angle) == pi:
        yield from controlled_z(wires)
        return
    while len(wires) > 2:  # for bits, 2ab = a + b - (a xor b)
        *others, last, target = wires
        angle /= 2
        for turn in (angle, -angle):
            yield from _phase(turn, (last, target))
            yield controlled_x((*others, last))
        wires = (*others, target)
    if name := _NAMED_PHASES.get((len(wires), angle)):
        yield Instruction(name, wires)
    else:
        yield Instruction(("gphase", "p", "cp")[len(wires)], wires, (angle,))
