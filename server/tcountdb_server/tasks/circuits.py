"""The stages of optimising a circuit: read, plan and rebuild in rounds, check and write."""

import math
import time
from dataclasses import dataclass, replace
from typing import Final

from tcountdb_compute.circuit.gates import Gate, census, two_qubit_count, wire_count
from tcountdb_compute.circuit.lowering import conditional_census, lower, rotations_among
from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.circuit.program import Program
from tcountdb_compute.circuit.raising import as_circuit
from tcountdb_compute.circuit.renumbering import renumbered, restored
from tcountdb_compute.circuit.rounding import advice_on
from tcountdb_compute.circuit.work_wires import with_work_wires
from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.formats.circuits import CircuitFormat, read_circuit, write_circuit
from tcountdb_compute.limits import Limits
from tcountdb_compute.phase.bounds import proof_bound, tensor_bound
from tcountdb_compute.phase.pairs import group_by_pairs, improvable, problem_of
from tcountdb_compute.phase.pieces import may_be_cut
from tcountdb_compute.phase.plan import Order, Plan, plan_round, whole_targets
from tcountdb_compute.phase.rebuild import fold, rebuild
from tcountdb_compute.two_qubit.problem import Problem
from tcountdb_compute.verify.circuits import CircuitClaim, check_claim, establish, input_hash
from tcountdb_compute.verify.proof import CircuitProof, Step, read_proof
from tcountdb_compute.waring.target import Target
from tcountdb_server.readings import Reading
from tcountdb_server.tasks.parcel import Parcel

_NO_WIRE: Final = "an mcx with no wire to borrow needs one ancilla to be Clifford+T; see --ancillas"


@dataclass(frozen=True)
class Draft:
    """The circuit between two rounds."""

    gates: Parcel[list[Gate]]
    kept: list[tuple[int, ...]]
    qubits: int
    census: tuple[int, int, int]  # of T, CS and CCZ gates
    length: int

    @property
    def is_one_run(self) -> bool:
        """Whether exact synthesis can take the circuit whole."""
        return 0 < self.qubits <= 2 and not self.kept

    @property
    def is_large(self) -> bool:
        """Whether rotations can be merged only window by window."""
        return may_be_cut(self.length, self.qubits)

    def after(self, step: Step) -> tuple["Draft", Parcel[Step]]:
        gates = step.output
        return Draft(Parcel(gates), self.kept, self.qubits, census(gates), len(gates)), Parcel(step)


@dataclass(frozen=True)
class Source:
    """A request's circuit.

    Its draft has the wires in use, in the order of their first use. `qubits` counts all, work
    wires included.
    """

    hash: str
    qubits: int
    read_as: str
    format: CircuitFormat
    warnings: list[str]
    reading: Reading
    draft: Draft
    content: Parcel[tuple[Circuit, Program, list[int]]]


@dataclass(frozen=True)
class Round:
    plan: Parcel[Plan]
    targets: dict[str, Target]
    cost: int  # if no block is replaced
    bounds: list[int]  # of each tensor
    is_whole: bool
    has_gadgets: bool
    has_long_runs: bool  # on two wires, that exact synthesis may shorten
    # For each target, the costs of the blocks that have it.
    block_costs: dict[str, list[int]]


@dataclass(frozen=True)
class Checked:
    """A result that the checker has passed."""

    claim: CircuitClaim
    witness: bytes
    output: Parcel[list[Gate] | None]  # None if it is the input itself


@dataclass(frozen=True)
class Written:
    text: str
    format: CircuitFormat
    global_phase: float
    two_qubit_gates: int


def read(content: bytes, limits: Limits, angle_tolerance: float = 0.0, ancillas: int = 0) -> Source:
    file = read_circuit(content, limits, angle_tolerance)
    circuit = with_work_wires(file.circuit, ancillas)
    program = lower(circuit, limits)
    wires, kept, gates = renumbered(program)
    warnings = file.warnings[:10]
    if len(file.warnings) > len(warnings):
        warnings.append(f"and {len(file.warnings) - len(warnings)} more such lines")
    if rotations := rotations_among(program.kept):
        names = sorted({rotation.name for rotation in rotations})
        warnings.append(f"gates that are not Clifford+T are not in the T-count: {', '.join(names)}")
        warnings += filter(None, [advice_on(rotations), _NO_WIRE * ("mcx" in names)])
    return Source(
        input_hash(len(wires), kept, gates),
        program.qubits,
        file.read_as,
        file.format,
        warnings,
        Reading(
            angle_tolerance, circuit.ancillas, conditional_census(program.kept), len(rotations)
        ),
        Draft(Parcel(gates), kept, len(wires), census(gates), len(gates)),
        Parcel((circuit, program, wires)),
    )


def tensors_of(content: bytes, reading: Reading, model: CostModel, limits: Limits) -> list[Target]:
    draft = read(content, limits, reading.angle_tolerance, reading.work_wires).draft
    return whole_targets(draft.gates.open(), draft.kept, model)


def fold_phases(draft: Draft) -> tuple[Draft, Parcel[Step]]:
    return draft.after(fold(draft.gates.open(), draft.kept, draft.qubits))


def plan(draft: Draft, model: CostModel, ancillas: int, order: Order) -> Round:
    made = plan_round(draft.gates.open(), draft.kept, draft.qubits, model, ancillas, order)
    costs: dict[str, list[int]] = {}
    for piece in made.pieces:
        for candidate in piece.candidates:
            costs.setdefault(candidate.target, []).append(candidate.cost)
    cost = sum(model.of_gates(piece.otherwise) for piece in made.pieces)
    runs = model is CostModel.T and any(
        improvable(piece.gates, group_by_pairs(piece.gates, []))
        for piece in made.pieces
        if piece.wires
    )
    gadgets = any(each.block.hadamards for piece in made.pieces for each in piece.candidates)
    return Round(Parcel(made), made.targets, cost, made.bounds, made.is_whole, gadgets, runs, costs)


def apply(
    draft: Draft,
    planned: Parcel[Plan],
    decompositions: dict[str, list[Term]],
    seconds: float = math.inf,
) -> tuple[Draft, Parcel[Step]]:
    return draft.after(rebuild(planned.open(), decompositions, time.time() + seconds))


def bound_of(draft: Draft, checked: Checked | None, model: CostModel) -> int:
    """That of the draft's tensor, and of the tensor of a result without measurements."""
    circuits = [draft.gates.open(), checked.output.open() if checked else None]
    return min(tensor_bound(gates, draft.kept, model) for gates in circuits if gates is not None)


def stored_bound(witness: bytes, model: CostModel) -> tuple[int, Problem | None]:
    """The bound of a stored result's tensor, and its unitary if exact synthesis has a better."""
    proof = read_proof(witness)
    is_exact = 0 < proof.qubits <= 2 and not proof.kept and model is CostModel.T
    is_exact &= wire_count(proof.output) <= proof.qubits and any(census(proof.output))
    return proof_bound(proof, model), problem_of(proof.output) if is_exact else None


def check(start: Draft, steps: list[Parcel[Step]]) -> Checked:
    proof = CircuitProof(start.qubits, start.kept, start.gates.open(), [s.open() for s in steps])
    return Checked(establish(proof), proof.to_bytes(), Parcel(proof.output if steps else None))


def replay(claim: str, witness: bytes, wanted_input: str) -> Checked:
    """Check a stored result again."""
    proof = read_proof(witness)
    established = check_claim(claim, proof)
    if established.input != wanted_input:
        raise CheckError("the proof is about another circuit")
    return Checked(established, b"", Parcel(proof.output if proof.steps else None))


def write(source: Source, checked: Checked, wanted: CircuitFormat | None) -> Written:
    circuit, program, wires = source.content.open()
    gates = checked.output.open()
    if gates is not None:
        gates = restored(gates, wires, program.qubits)
        phase = program.global_phase + checked.claim.global_phase
        circuit = as_circuit(replace(program, gates=gates, global_phase=phase), circuit)
    formats = [wanted] if wanted else [source.format, CircuitFormat.QASM2, CircuitFormat.QASM3]
    refusals: list[InputError] = []
    for file_format in dict.fromkeys(formats):
        try:
            text, phase = write_circuit(circuit, file_format)
            break
        except InputError as error:
            refusals.append(error)
    else:
        raise refusals[0]
    kept_pairs = sum(len(i.qubits) == 2 and i.name != "barrier" for i in program.kept)
    pairs = two_qubit_count(program.gates if gates is None else gates) + kept_pairs
    return Written(text, file_format, phase, pairs)
