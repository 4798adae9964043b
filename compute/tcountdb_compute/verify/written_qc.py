"""Reading a written .qc file back, to compare it with the circuit that it is meant to be."""

import cmath
import math
from collections.abc import Iterator

from tcountdb_compute.circuit.gates import NONE, is_phase
from tcountdb_compute.circuit.lowering import exact_body
from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.errors import CheckError


def check_qc_reading(read: Circuit, phase: float, circuit: Circuit) -> None:
    """Require the circuit to be exp(i phase) times what was read, gate by gate."""
    phases = [circuit.global_phase, -phase]
    ours, theirs = list(_gates(circuit, phases, 1)), list(_gates(read, phases, -1))
    is_in_phase = abs(cmath.exp(1j * math.fsum(phases)) - 1) < 1e-9
    if read.qubits != circuit.qubits or ours != theirs or not is_in_phase:
        raise CheckError("the written text differs from the circuit")


def _gates(circuit: Circuit, phases: list[float], sign: int) -> Iterator[tuple[object, ...]]:
    """A phase gate comes as T gates, since the format has no name for some."""
    for name, qubits, params, _, condition in circuit.instructions:
        body = exact_body(name, params)
        if body is None or condition:
            yield name, qubits, condition
            continue
        phases.append(sign * body[1])
        for kind, *places in body[0]:
            wires = [qubits[place] for place in places if place != NONE]
            yield from [(1, *wires)] * kind if is_phase(kind) else [(kind, *wires)]
