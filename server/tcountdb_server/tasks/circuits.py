"""The stages of optimising a circuit: read, plan and rebuild in rounds, check and write."""

import math
import time
from dataclasses import dataclass, replace

from tcountdb_compute.circuit.gates import Gate, census, two_qubit_count
from tcountdb_compute.circuit.lowering import conditional_census, exact_body, lower
from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.circuit.program import Program
from tcountdb_compute.circuit.raising import as_circuit
from tcountdb_compute.circuit.renumbering import renumbered, restored
from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.formats.circuits import CircuitFormat, read_circuit, write_circuit
from tcountdb_compute.limits import Limits
from tcountdb_compute.phase.pairs import group_by_pairs, improvable
from tcountdb_compute.phase.pieces import may_be_cut
from tcountdb_compute.phase.plan import Order, Plan, plan_round, whole_targets
from tcountdb_compute.phase.rebuild import fold, rebuild
from tcountdb_compute.verify.circuits import CircuitClaim, check_claim, establish, input_hash
from tcountdb_compute.verify.proof import CircuitProof, Step, read_proof
from tcountdb_compute.waring.target import Target
from tcountdb_server.tasks.parcel import Parcel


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
    """A request's circuit. `fixed` is the census of its conditional gates, which never change.

    Its draft has the wires in use, in the order of their first use. `qubits` counts all.
    """

    hash: str
    qubits: int
    format: CircuitFormat
    warnings: list[str]
    fixed: tuple[int, int, int]
    draft: Draft
    content: Parcel[tuple[Circuit, Program, list[int]]]


@dataclass(frozen=True)
class Round:
    plan: Parcel[Plan]
    targets: dict[str, Target]
    cost: int  # if no block is replaced
    lower_bound: int
    is_whole: bool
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


def read(content: bytes, limits: Limits) -> Source:
    file = read_circuit(content, limits)
    program = lower(file.circuit, limits)
    wires, kept, gates = renumbered(program)
    warnings = file.warnings[:10]
    if len(file.warnings) > len(warnings):
        warnings.append(f"and {len(file.warnings) - len(warnings)} more such lines")
    others = {i.name for i in program.kept if exact_body(i.name, i.params) is None}
    if others := others - {"measure", "reset", "barrier"}:
        names = ", ".join(sorted(others))
        warnings.append(f"gates that are not Clifford+T were kept and not counted: {names}")
    return Source(
        input_hash(len(wires), kept, gates),
        program.qubits,
        file.format,
        warnings,
        conditional_census(program.kept),
        Draft(Parcel(gates), kept, len(wires), census(gates), len(gates)),
        Parcel((file.circuit, program, wires)),
    )


def tensors_of(content: bytes, model: CostModel, limits: Limits) -> list[Target]:
    draft = read(content, limits).draft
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
    return Round(Parcel(made), made.targets, cost, made.lower_bound, made.is_whole, runs, costs)


def apply(
    draft: Draft,
    planned: Parcel[Plan],
    decompositions: dict[str, list[Term]],
    seconds: float = math.inf,
) -> tuple[Draft, Parcel[Step]]:
    return draft.after(rebuild(planned.open(), decompositions, time.time() + seconds))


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
    file_format = wanted or source.format
    try:
        text, phase = write_circuit(circuit, file_format)
    except InputError:
        if wanted:
            raise
        file_format = CircuitFormat.QASM2
        text, phase = write_circuit(circuit, file_format)
    kept_pairs = sum(len(i.qubits) == 2 and i.name != "barrier" for i in program.kept)
    pairs = two_qubit_count(program.gates if gates is None else gates) + kept_pairs
    return Written(text, file_format, phase, pairs)
