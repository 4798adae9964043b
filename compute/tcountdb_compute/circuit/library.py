"""The standard gates, each defined exactly, global phase included, as Qiskit defines it."""

import math
from collections.abc import Callable
from typing import Final

from tcountdb_compute.circuit.model import Instruction

PI: Final = math.pi

# Every definition ends in these, or in `p` and `gphase`.
PRIMITIVE: Final = frozenset({"h", "x", "cx", "cz", "cs", "csdg", "ccz"})


def eighth_turns(angle: float) -> int | None:
    """k modulo 8 if the angle is k pi / 4 to twelve digits, else None.

    The tolerance is relative, so a tiny angle is never taken for zero.
    """
    turns = round(angle / (PI / 4))
    if abs(angle) < 1e4 and abs(angle - turns * PI / 4) <= min(1e-12 * abs(angle), 1e-11):
        return turns % 8
    return None


def _on(name: str, *qubits: int) -> Instruction:
    return Instruction(name, qubits)


def _turn(name: str, angle: float, *qubits: int) -> Instruction:
    return Instruction(name, qubits, (angle,))


def _conjugated(before: list[Instruction], middle: Instruction) -> list[Instruction]:
    inverses = {"s": "sdg", "sdg": "s", "t": "tdg"}
    after = [_on(inverses.get(gate.name, gate.name), *gate.qubits) for gate in reversed(before)]
    return [*before, middle, *after]


def _y_basis(*qubits: int) -> list[Instruction]:
    return [_on(name, qubit) for qubit in qubits for name in ("sdg", "h")]


def _u(theta: float, phi: float, lam: float) -> list[Instruction]:
    # At the poles only the sum or the difference of the outer angles matters.
    match eighth_turns(theta):
        case 0:
            return [_turn("gphase", theta / 2), _turn("p", phi + lam, 0)]
        case 4:
            return [_turn("gphase", lam), _turn("ry", theta, 0), _turn("p", phi - lam, 0)]
    return [_turn("p", lam, 0), _turn("ry", theta, 0), _turn("p", phi, 0)]


def _cp(angle: float) -> list[Instruction]:
    match eighth_turns(angle):
        case 0:
            return []
        case 2:
            return [_on("cs", 0, 1)]
        case 4:
            return [_on("cz", 0, 1)]
        case 6:
            return [_on("csdg", 0, 1)]
    return [_turn("p", angle / 2, 0), _turn("crz", angle, 0, 1)]


def _cu(theta: float, phi: float, lam: float, gamma: float = 0.0) -> list[Instruction]:
    return [
        _turn("p", gamma + (lam + phi) / 2, 0),
        _turn("p", (lam - phi) / 2, 1),
        _on("cx", 0, 1),
        Instruction("u", (1,), (-theta / 2, 0.0, -(phi + lam) / 2)),
        _on("cx", 0, 1),
        Instruction("u", (1,), (theta / 2, phi, 0.0)),
    ]


# Each maps a gate's parameters to its body on qubits 0, 1, 2.
DEFINITIONS: Final[dict[str, Callable[..., list[Instruction]]]] = {
    "id": list,
    "y": lambda: [_turn("gphase", PI / 2), _on("z", 0), _on("x", 0)],
    "z": lambda: [_turn("p", PI, 0)],
    "s": lambda: [_turn("p", PI / 2, 0)],
    "sdg": lambda: [_turn("p", -PI / 2, 0)],
    "t": lambda: [_turn("p", PI / 4, 0)],
    "tdg": lambda: [_turn("p", -PI / 4, 0)],
    "sx": lambda: _conjugated([_on("h", 0)], _on("s", 0)),
    "sxdg": lambda: _conjugated([_on("h", 0)], _on("sdg", 0)),
    "u1": lambda angle: [_turn("p", angle, 0)],
    "rz": lambda angle: [_turn("gphase", -angle / 2), _turn("p", angle, 0)],
    "rx": lambda angle: _conjugated([_on("h", 0)], _turn("rz", angle, 0)),
    "ry": lambda angle: _conjugated(_y_basis(0), _turn("rz", angle, 0)),
    "u": _u,
    "u3": _u,
    "u2": lambda phi, lam: _u(PI / 2, phi, lam),
    "cy": lambda: _conjugated([_on("sdg", 1)], _on("cx", 0, 1)),
    "ch": lambda: _conjugated([_on("s", 1), _on("h", 1), _on("t", 1)], _on("cx", 0, 1)),
    "swap": lambda: _conjugated([_on("cx", 0, 1)], _on("cx", 1, 0)),
    "csx": lambda: _conjugated([_on("h", 1)], _on("cs", 0, 1)),
    "cp": _cp,
    "cu1": _cp,
    "crz": lambda angle: [
        _turn("p", angle / 2, 1),
        *_conjugated([_on("cx", 0, 1)], _turn("p", -angle / 2, 1)),
    ],
    "crx": lambda angle: _conjugated([_on("h", 1)], _turn("crz", angle, 0, 1)),
    "cry": lambda angle: _conjugated(_y_basis(1), _turn("crz", angle, 0, 1)),
    "cu": _cu,
    "cu3": _cu,
    "rzz": lambda angle: _conjugated([_on("cx", 0, 1)], _turn("rz", angle, 1)),
    "rxx": lambda angle: _conjugated([_on("h", 0), _on("h", 1)], _turn("rzz", angle, 0, 1)),
    "ryy": lambda angle: _conjugated(_y_basis(0, 1), _turn("rzz", angle, 0, 1)),
    "rzx": lambda angle: _conjugated([_on("h", 1)], _turn("rzz", angle, 0, 1)),
    "ccx": lambda: _conjugated([_on("h", 2)], _on("ccz", 0, 1, 2)),
    "cswap": lambda: _conjugated([_on("cx", 2, 1)], _on("ccx", 0, 1, 2)),
}

# The gates that readers leave whole, beside `mcx` with three or more controls.
STANDARD: Final = PRIMITIVE | {"p"} | DEFINITIONS.keys()


def controlled_x(qubits: tuple[int, ...]) -> Instruction:
    """X on the last qubit, controlled by all others."""
    return Instruction({1: "x", 2: "cx", 3: "ccx"}.get(len(qubits), "mcx"), qubits)
