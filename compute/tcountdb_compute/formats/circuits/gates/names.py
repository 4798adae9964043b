"""The gates that an OpenQASM file may use without defining them, under every tool's names."""

from collections.abc import Callable
from math import pi
from typing import Final, NamedTuple

from tcountdb_compute.circuit.library import controlled_x
from tcountdb_compute.circuit.model import Instruction
from tcountdb_compute.errors import InputError

# Including one of these opens no file: their gates are all built in.
LIBRARIES: Final = frozenset(
    {"qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc", "braket_gates.inc"}
)


class NamedGate(NamedTuple):
    params: int
    qubits: int
    body: Callable[..., list[Instruction]]


def built_in(name: str, params: tuple[float, ...], qubits: int) -> list[Instruction] | None:
    """The body on qubits 0 to `qubits` - 1, exact in phase; None for an unknown name.

    `mcx` takes any number of qubits, and so does `gphase`, which multiplies by exp(+i angle).
    """
    if name == "mcx":
        gate = NamedGate(0, max(2, qubits), lambda: [controlled_x(tuple(range(qubits)))])
    elif name == "gphase":
        gate = NamedGate(1, qubits, lambda angle: [_turn("gphase", angle)])
    elif name in NAMED_GATES:
        gate = NAMED_GATES[name]
    else:
        return None
    for given, wanted, what in (
        (len(params), gate.params, "parameter"),
        (qubits, gate.qubits, "qubit"),
    ):
        if given != wanted:
            raise InputError(
                f"gate '{name}' takes {wanted} {what}{'s' * (wanted != 1)}, not {given}"
            )
    return gate.body(*params)


def controlled_z(qubits: tuple[int, ...]) -> list[Instruction]:
    """The sign -1 where all of one or more qubits are 1."""
    if len(qubits) <= 3:
        return [Instruction("c" * (len(qubits) - 1) + "z", qubits)]
    hadamard = Instruction("h", qubits[-1:])
    return [hadamard, controlled_x(qubits), hadamard]


def _turn(name: str, angle: float, *qubits: int) -> Instruction:
    return Instruction(name, qubits, (angle,))


def _gates(listed: str) -> list[Instruction]:
    """`cx:01` is a cx on qubits 0 and 1."""
    parts = (word.split(":") for word in listed.split())
    return [Instruction(name, tuple(map(int, digits))) for name, digits in parts]


def _fixed(qubits: int, listed: str, *more: Instruction) -> NamedGate:
    return NamedGate(0, qubits, lambda: [*_gates(listed), *more])


def _standard(name: str, params: int, qubits: int) -> NamedGate:
    wires = tuple(range(qubits))
    return NamedGate(params, qubits, lambda *angles: [Instruction(name, wires, angles)])


def _in_plane(angle: float, axis: float) -> list[Instruction]:
    """A rotation about cos(axis) X + sin(axis) Y."""
    return [Instruction("u", (0,), (angle, axis - pi / 2, pi / 2 - axis))]


def _phase_on(nots: str) -> NamedGate:
    """A controlled phase on another state than 11."""
    return NamedGate(1, 2, lambda angle: [*_gates(nots), _turn("cp", angle, 0, 1), *_gates(nots)])


def _ising(*angles: float) -> list[Instruction]:
    return [_turn(name, a, 0, 1) for name, a in zip(("rxx", "ryy", "rzz"), angles, strict=False)]


def _molmer_sorensen(first_axis: float, second_axis: float, angle: float) -> list[Instruction]:
    before = [_turn("p", -first_axis, 0), _turn("p", -second_axis, 1)]
    return [*before, *_ising(angle), _turn("p", first_axis, 0), _turn("p", second_axis, 1)]


def _phased_swap(angle: float) -> list[Instruction]:
    return [*_gates("cx:01"), _turn("p", angle, 1), *_gates("cx:10 cx:01")]


def _c3sqrtx() -> list[Instruction]:
    """4abc is the alternating sum of the seven parities of a, b and c, here in Gray's order."""
    body: list[Instruction] = []
    for step, pair in enumerate(("0", "01", "01", "12", "02", "12", "02")):
        body += _gates(f"cx:{pair} h:3" if step else "h:3")
        body += [_turn("cp", (-1) ** step * pi / 8, int(pair[-1]), 3), *_gates("h:3")]
    return body


# The standard gates by their numbers of parameters and of qubits.
_SHAPES: Final = {
    (0, 1): "id x y z h s sdg t tdg sx sxdg",
    (1, 1): "p u1 rx ry rz",
    (2, 1): "u2",
    (3, 1): "u u3",
    (0, 2): "cx cy cz ch cs csdg csx swap",
    (1, 2): "cp cu1 crx cry crz rxx ryy rzz rzx",
    (3, 2): "cu3",
    (4, 2): "cu",
    (0, 3): "ccx ccz cswap",
}
_STANDARD: Final = {
    name: _standard(name, *shape) for shape, names in _SHAPES.items() for name in names.split()
}
_ALIASES: Final = (
    "U=u CX=cx phase=p cphase=cp "  # OpenQASM
    "Rz=rz RZZ=rzz "  # hqslib1.inc
    "i=id si=sdg ti=tdg v=sx vi=sxdg phaseshift=p cnot=cx cv=csx cphaseshift=cp "  # Braket
    "xx=rxx yy=ryy zz=rzz ccnot=ccx"
)
_TO_Y: Final = "h:3 t:3 cx:23 tdg:3 h:3"

NAMED_GATES: Final[dict[str, NamedGate]] = {
    **_STANDARD,
    **{alias: _STANDARD[name] for alias, name in (pair.split("=") for pair in _ALIASES.split())},
    # Qiskit. Stored circuits are found by their gates, so these bodies must not change.
    "u0": NamedGate(1, 1, lambda _duration: _gates("id:0")),
    "r": NamedGate(2, 1, _in_plane),
    "iswap": _fixed(2, "s:0 s:1 h:0 cx:01 cx:10 h:1"),
    "dcx": _fixed(2, "cx:01 cx:10"),
    "ecr": _fixed(2, "s:0 sx:1 cx:01 x:0", _turn("gphase", -pi / 4)),
    "rccx": _fixed(3, "h:2 t:2 cx:12 tdg:2 cx:02 t:2 cx:12 tdg:2 h:2"),
    "rc3x": _fixed(4, f"{_TO_Y} cx:03 t:3 cx:13 tdg:3 cx:03 t:3 cx:13 tdg:3 {_TO_Y}"),
    "c3x": _fixed(4, "mcx:0123"),
    "c4x": _fixed(5, "mcx:01234"),
    "c3sqrtx": NamedGate(0, 4, _c3sqrtx),
    # hqslib1.inc
    "U1q": NamedGate(2, 1, _in_plane),
    "ZZ": _fixed(2, "", _turn("rzz", pi / 2, 0, 1)),
    "Rxxyyzz": NamedGate(3, 2, _ising),
    # Braket
    "prx": NamedGate(2, 1, _in_plane),
    "gpi": NamedGate(1, 1, lambda axis: [_turn("gphase", pi / 2), *_in_plane(pi, axis)]),
    "gpi2": NamedGate(1, 1, lambda axis: _in_plane(pi / 2, axis)),
    "ms": NamedGate(3, 2, _molmer_sorensen),
    "xy": NamedGate(1, 2, lambda angle: _ising(-angle / 2, -angle / 2)),
    "pswap": NamedGate(1, 2, _phased_swap),
    "cphaseshift00": _phase_on("x:0 x:1"),
    "cphaseshift01": _phase_on("x:0"),
    "cphaseshift10": _phase_on("x:1"),
}
