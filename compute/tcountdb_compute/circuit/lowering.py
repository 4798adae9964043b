"""From the instructions of a file to the compiler's gates."""

import math
from functools import lru_cache
from itertools import islice
from typing import Final

from tcountdb_compute.circuit.gates import CCZ, CX, CZ, KEPT, NONE, Gate, H, X, single, t_count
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
    "ccz": (CCZ, 0, 1, 2),
}


def lower(circuit: Circuit, limits: Limits) -> Program:
    """Every unconditional Clifford+T instruction becomes gates, exactly; the rest are kept."""
    gates: list[Gate] = []
    kept: list[Instruction] = []
    phases = [circuit.global_phase]
    measured: set[int] = set()
    for instruction in circuit.instructions:
        for part in _split_controls(instruction, circuit, measured):
            body = None if part.condition else exact_body(part.name, part.params)
            if body is None:
                gates.append(single(KEPT, len(kept)))
                kept.append(part)
                measured.update(part.qubits if part.name == "measure" else ())
            else:
                gates += _placed(body[0], part.qubits)
                phases.append(body[1])
        limits.check_gates(len(gates))
    return Program(circuit.qubits, gates, kept, math.fsum(phases))


def conditional_t_count(kept: list[Instruction]) -> int:
    """The T gates among kept instructions, which stand under an `if`."""
    bodies = (exact_body(instruction.name, instruction.params) for instruction in kept)
    return sum(t_count(body[0]) for body in bodies if body)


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


def _placed(gates: list[Gate], qubits: tuple[int, ...]) -> list[Gate]:
    wires = (*qubits, NONE)  # so that NONE, which is -1, maps to itself
    return [(kind, wires[a], wires[b], wires[c]) for kind, a, b, c in gates]


def _split_controls(
    instruction: Instruction, circuit: Circuit, measured: set[int]
) -> list[Instruction]:
    """An `mcx` as Toffolis, if there is an unmeasured wire to borrow."""
    if instruction.name != "mcx" or instruction.condition:
        return [instruction]
    used = set(instruction.qubits)
    *controls, target = instruction.qubits
    free = (wire for wire in range(circuit.qubits) if wire not in used and wire not in measured)
    spare = list(islice(free, len(controls) - 2))
    return with_borrowed(controls, target, spare) if spare else [instruction]
