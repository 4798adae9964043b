"""Replaying a circuit proof."""

import hashlib
import json
import math
from dataclasses import asdict, dataclass

from tcountdb_compute.circuit.gates import (
    IF_ONE,
    KEPT,
    MEASURE_X,
    NONE,
    Gate,
    H,
    active_wires,
    as_t_gates,
    census,
    inverse,
    relabel,
    two_qubit_count,
    wire_count,
)
from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.gate_lists import as_array, reordered, require_unitary, require_wires
from tcountdb_compute.verify.miter import phase_of_identity
from tcountdb_compute.verify.path_sum import phase_between
from tcountdb_compute.verify.phases import phase_by_weights
from tcountdb_compute.verify.proof import CircuitProof, Replacement, Step, Substitution
from tcountdb_compute.verify.unitaries import phase_to_circuit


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
    digest.update(as_array(gates).tobytes())
    return digest.hexdigest()


def establish(proof: CircuitProof) -> CircuitClaim:
    """Check a proof, and count its output."""
    phase = check_circuit(proof)
    output = proof.output
    qubits = max(proof.qubits, wire_count(output))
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
        phase += _check_step(reordered(gates, step.order, proof.kept), step, proof.qubits)
        gates = step.output
    return phase & 7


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
    require_unitary(old + new, qubits)
    old, new = as_t_gates(old), as_t_gates(new)
    if (phase := phase_by_weights(old, new)) is not None:
        return phase
    miter = old + inverse(new)
    labels = {wire: index for index, wire in enumerate(active_wires(miter))}
    try:
        return phase_of_identity(relabel(miter, labels), len(labels))
    except CheckError:
        if len(labels) > 2:
            raise
    return phase_to_circuit(*(relabel(gates, labels) for gates in (old, new)))


def _check_block(output: list[Gate], replacement: Replacement, qubits: int) -> int:
    block, reference = output[replacement.start : replacement.end], replacement.reference
    require_unitary(reference, qubits)
    for kind, a, b, c in block:
        require_wires((H if kind == MEASURE_X else kind & ~IF_ONE, a, b, c))
    wires = active_wires(block + reference)
    labels = {wire: index for index, wire in enumerate(wires)}
    data = len([wire for wire in wires if wire < qubits])
    substitutions = [
        Substitution([labels.get(wire, NONE) for wire in s.wires], s.hadamards, s.outcomes)
        for s in replacement.substitutions
    ]
    block, reference = relabel(block, labels), relabel(reference, labels)
    return phase_between(block, reference, substitutions, data, len(wires))
