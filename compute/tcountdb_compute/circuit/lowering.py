"""From the instructions of a file to the compiler's gates."""

import math
from functools import lru_cache
from itertools import islice
from typing import Final

from tcountdb_compute.circuit.gates import (
    CCZ,
    CS,
    CSDG,
    CX,
    CZ,
    KEPT,
    NONE,
    Gate,
    H,
    X,
    census,
    single,
)
from tcountdb_compute.circuit.library import DEFINITIONS, eighth_turns
from tcountdb_compute.circuit.model import Circuit, Instruction
from tcountdb_compute.circuit.multicontrol import with_borrowed
from tcountdb_compute.circuit.program import Program
from tcountdb_compute.limits import Limits

_PRIMITIVES: Final[dict[str, Gate]] = {
    "h": (H, 0, NONE, NONE),
    "x": (X, 0, NONE, NONE),
    "cx": (CX, 0, 1, NONE),
    "cz": (CZ, 0, 1, NONE),
    "cs": (CS, 0, 1, NONE),
    "csdg": (CSDG, 0, 1, NONE),
    "ccz": (CCZ, 0, 1, 2),
}


def lower(circuit: Circuit, limits: Limits) -> Program:
    """Every unconditional Clifford+T instruction becomes gates, exactly; the rest are kept."""
    gates: list[Gate] = []
    kept: list[Instruction] = []
    phases = [circuit.global_phase]
    measured: set[int] = set()
    most = limits.gates
    for instruction in circuit.instructions:
        body = _lowered(instruction) or _with_borrowed_wires(instruction, circuit, measured)
        if body is None:
            gates.append(single(KEPT, len(kept)))
            kept.append(instruction)
            measured.update(instruction.qubits if instruction.name == "measure" else ())
        else:
            gates += body[0]
            if body[1]:
                phases.append(body[1])
        if len(gates) > most:
            limits.check_gates(len(gates))
    return Program(circuit.qubits, gates, kept, math.fsum(phases))


def conditional_census(kept: list[Instruction]) -> tuple[int, int, int]:
    """The T, CS and CCZ gates among kept instructions, which stand under an `if`."""
    bodies = (exact_body(instruction.name, instruction.params) for instruction in kept)
    return census([gate for body in bodies if body for gate in body[0]])


def rotations_among(kept: list[Instruction]) -> list[Instruction]:
    """The gates that are not Clifford+T."""
    return [
        each
        for each in kept
        if each.name not in ("measure", "reset", "barrier")
        and exact_body(each.name, each.params) is None
    ]


@lru_cache(maxsize=4096)
def exact_body(name: str, params: tuple[float, ...]) -> tuple[list[Gate], float] | None:
    """The gates, on wires 0, 1, 2, and global phase of an instruction; None if not Clifford+T."""
    if name in _PRIMITIVES:
        return [_PRIMITIVES[name]], 0.0
    if name == "gphase":
        return [], params[0]
    if name == "p":
        turns = eighth_turns(params[0])
        return None if turns is None else ([single(turns, 0)] if turns else [], 0.0)
    if name not in DEFINITIONS:
        return None
    gates: list[Gate] = []
    phase = 0.0
    for part in DEFINITIONS[name](*params):
        body = exact_body(part.name, part.params)
        if body is None:
            return None
        gates += _placed(body[0], part.qubits)
        phase += body[1]
    return gates, phase


@lru_cache(maxsize=4096)
def _lowered(instruction: Instruction) -> tuple[list[Gate], float] | None:
    body = None if instruction.condition else exact_body(instruction.name, instruction.params)
    return None if body is None else (_placed(body[0], instruction.qubits), body[1])


def _placed(gates: list[Gate], qubits: tuple[int, ...]) -> list[Gate]:
    wires = (*qubits, NONE)  # so that NONE, which is -1, maps to itself
    return [(kind, wires[a], wires[b], wires[c]) for kind, a, b, c in gates]


def _with_borrowed_wires(
    instruction: Instruction, circuit: Circuit, measured: set[int]
) -> tuple[list[Gate], float] | None:
    """An `mcx` as Toffolis, if there is an unmeasured wire to borrow."""
    if instruction.name != "mcx" or instruction.condition:
        return None
    used = set(instruction.qubits)
    *controls, target = instruction.qubits
    free = (wire for wire in range(circuit.qubits) if wire not in used and wire not in measured)
    spare = list(islice(free, len(controls) - 2))
    if not spare:
        return None
    bodies = [_lowered(toffoli) for toffoli in with_borrowed(controls, target, spare)]
    return [gate for body in bodies if body for gate in body[0]], 0.0
