"""Replaying a circuit proof."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass
from typing import Final

import numpy as np

from tcountdb_compute.circuit.gates import (
    CCZ,
    CS,
    CSDG,
    CX,
    CZ,
    IF_ONE,
    KEPT,
    MEASURE_X,
    NONE,
    Gate,
    H,
    X,
    active_wires,
    as_t_gates,
    census,
    inverse,
    relabel,
    two_qubit_count,
)
from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.miter import phase_of_identity
from tcountdb_compute.verify.path_sum import phase_between
from tcountdb_compute.verify.proof import CircuitProof, Replacement, Step, Substitution
from tcountdb_compute.verify.unitaries import phase_to_circuit

_WIRE_COUNTS: Final = {
    **dict.fromkeys(range(1, 8), 1),
    H: 1,
    X: 1,
    CX: 2,
    CZ: 2,
    CS: 2,
    CSDG: 2,
    CCZ: 3,
}


@dataclass(frozen=True)
class CircuitClaim:
    """What a proof shows: the input with this hash is w^`phase` times an output of these counts."""

    input: str
    phase: int
    t_gates: int
    cs_gates: int
    toffoli_gates: int
    two_qubit_gates: int
    qubits: int
    ancillas: int

    @property
    def global_phase(self) -> float:
        return self.phase * math.pi / 4

    def to_json(self) -> str:
        return json.dumps(asdict(self))


def input_hash(qubits: int, kept: list[tuple[int, ...]], gates: list[Gate]) -> str:
    digest = hashlib.sha256(json.dumps([qubits, kept]).encode())
    digest.update(np.array(gates, dtype="<i4").tobytes())
    return digest.hexdigest()


def establish(proof: CircuitProof) -> CircuitClaim:
    """Check a proof, and count its output."""
    phase = check_circuit(proof)
    output = proof.output
    highest = max((max(a, b, c) for kind, a, b, c in output if kind != KEPT), default=NONE)
    qubits = max(proof.qubits, highest + 1)
    return CircuitClaim(
        input_hash(proof.qubits, proof.kept, proof.input),
        phase,
        *census(output),
        two_qubit_count(output),
        qubits,
        qubits - proof.qubits,
    )


def check_claim(claim: str, proof: CircuitProof) -> CircuitClaim:
    established = establish(proof)
    if established.to_json() != claim:
        raise CheckError("the proof shows something other than its claim")
    return established


def check_circuit(proof: CircuitProof) -> int:
    """Prove the output equal to the input, or raise CheckError.

    Returns k such that the input is w^k times the output when every outcome is 0. For any other
    outcomes they agree up to a phase, and the ancillas end in |0>.
    """
    kept = [gate for gate in proof.input if gate[0] == KEPT]
    if kept != [(KEPT, index, NONE, NONE) for index in range(len(proof.kept))]:
        raise CheckError("the input does not hold its kept instructions in order")
    phase = 0
    gates = proof.input
    for step in proof.steps:
        phase += _check_step(_reordered(gates, step.order, proof), step, proof.qubits)
        gates = step.output
    return phase & 7


def _reordered(gates: list[Gate], order: list[int], proof: CircuitProof) -> list[Gate]:
    """The gates in another order that keeps it on each wire, and among the kept instructions."""
    if sorted(order) != list(range(len(gates))):
        raise CheckError("a step does not use each gate once")
    latest: dict[int, int] = {}
    for position in order:
        kind, a, b, c = gates[position]
        wires = [a, b, c]
        if kind == KEPT:
            # They all share the wire -2, which stands for the classical bits.
            wires = [-2, *proof.kept[a]]
        for wire in wires:
            if wire != NONE and latest.get(wire, -1) > position:
                raise CheckError("a step moves a gate past another on the same wire")
            latest[wire] = position
    return [gates[position] for position in order]


def _check_step(before: list[Gate], step: Step, qubits: int) -> int:
    pending = step.replacements[::-1]
    phase = old_start = new_start = 0
    for old_end, new_end in step.cuts:
        if old_end < old_start or new_end < new_start:
            raise CheckError("the pieces of a step overlap")
        new: list[Gate] = []
        while pending and pending[-1].start < new_end:
            replacement = pending.pop()
            if not new_start <= replacement.start <= replacement.end <= new_end:
                raise CheckError("a block does not lie within its piece")
            phase += _check_block(step.output, replacement, qubits)
            new += step.output[new_start : replacement.start] + replacement.reference
            new_start = replacement.end
        new += step.output[new_start:new_end]
        phase += _check_piece(before[old_start:old_end], new, qubits)
        old_start, new_start = old_end, new_end
    if old_start != len(before) or new_start != len(step.output) or pending:
        raise CheckError("the pieces of a step do not cover the circuits")
    return phase


def _check_piece(old: list[Gate], new: list[Gate], qubits: int) -> int:
    if old == new:
        return 0
    _require_unitary(old + new, qubits)
    miter = as_t_gates(old) + inverse(as_t_gates(new))
    labels = {wire: index for index, wire in enumerate(active_wires(miter))}
    try:
        return phase_of_identity(relabel(miter, labels), len(labels))
    except CheckError:
        if len(labels) > 2:
            raise
    return phase_to_circuit(*(relabel(as_t_gates(gates), labels) for gates in (old, new)))


def _check_block(output: list[Gate], replacement: Replacement, qubits: int) -> int:
    block, reference = output[replacement.start : replacement.end], replacement.reference
    _require_unitary(reference, qubits)
    for kind, a, b, c in block:
        _require_wires((H if kind == MEASURE_X else kind & ~IF_ONE, a, b, c))
    wires = active_wires(block + reference)
    labels = {wire: index for index, wire in enumerate(wires)}
    data = len([wire for wire in wires if wire < qubits])
    substitutions = [
        Substitution([labels.get(wire, NONE) for wire in s.wires], s.hadamards, s.outcomes)
        for s in replacement.substitutions
    ]
    block, reference = relabel(block, labels), relabel(reference, labels)
    return phase_between(block, reference, substitutions, data, len(wires))


def _require_unitary(gates: list[Gate], qubits: int) -> None:
    for gate in gates:
        _require_wires(gate)
        if max(gate[1], max(gate[2], gate[3])) >= qubits:
            raise CheckError("a gate outside the blocks touches an ancilla")


def _require_wires(gate: Gate) -> None:
    kind, a, b, c = gate
    count = _WIRE_COUNTS.get(kind, 0)
    second_fits = b >= 0 and b != a if count >= 2 else b == NONE
    third_fits = c >= 0 and c != a and c != b if count == 3 else c == NONE
    if count == 0 or a < 0 or not second_fits or not third_fits:
        raise CheckError(f"{gate} is not a Clifford+T gate")
