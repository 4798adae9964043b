"""The second half of a round: put the better decompositions into the circuit.

The Clifford gates of the input stay where they are. A block's T gates are taken out and its new
circuit goes in at one place, so two-qubit gates are spent only where T gates are saved.
"""

from dataclasses import dataclass

from tcountdb_compute.circuit.gates import Gate, is_t_like, relabel
from tcountdb_compute.circuit.pauli import Frame
from tcountdb_compute.phase.blocks import MAX_VARIABLES, Block, compatible
from tcountdb_compute.phase.gadgets import Rebuilt, rebuild_block
from tcountdb_compute.phase.merging import Rotations
from tcountdb_compute.phase.peephole import tidy
from tcountdb_compute.phase.plan import Piece, Plan
from tcountdb_compute.phase.resynthesis import shorten_cliffords
from tcountdb_compute.verify.proof import Replacement, Step, Substitution


@dataclass(frozen=True)
class _Change:
    """The members of a block that go, their parities, and the parities that come instead."""

    gap: int
    members: list[int]
    old: list[int]
    new: list[int]


def rebuild(plan: Plan, decompositions: dict[str, list[int]]) -> Step:
    """The round's circuit with its proof, given the best known parities of some targets."""
    step = Step([], [], [], [])
    for piece in plan.pieces:
        if piece.wires:
            _PieceBuilder(piece, plan.qubits, step).build(decompositions)
        else:
            step.output.extend(piece.gates)
        step.order.extend(piece.positions)
        step.cuts.append((len(step.order), len(step.output)))
    return step


class _PieceBuilder:
    def __init__(self, piece: Piece, qubits: int, step: Step) -> None:
        self.piece = piece
        self.step = step
        self.labels = dict(enumerate(piece.wires))
        if piece.candidates:
            self.labels.update({len(piece.wires) + i: qubits + i for i in range(MAX_VARIABLES)})

    def build(self, decompositions: dict[str, list[int]]) -> None:
        gates, wires = self.piece.gates, len(self.piece.wires)
        if not self.piece.candidates:
            self.step.output.extend(relabel(gates, self.labels))
            return
        rotations = Rotations(gates, wires)
        changes = self._choose(rotations, decompositions)
        positions = [*rotations.positions, rotations.positions[-1] + 1]
        due = {positions[change.gap]: change for change in changes}
        removed = {positions[member] for change in changes for member in change.members}
        frame = Frame(wires)
        run: list[Gate] = []
        for position in range(len(gates) + 1):
            if position in due:
                change = due[position]
                axes = [frame.present(rotations.axes[member]) for member in change.members]
                kinds = [gates[positions[member]][0] for member in change.members]
                rebuilt = rebuild_block(axes, kinds, change.old, change.new, wires)
                self._emit(run + rebuilt.before)
                self._emit_block(rebuilt)
                run = list(rebuilt.after)
            if position < len(gates) and position not in removed:
                run.append(gates[position])
                if not is_t_like(gates[position][0]):
                    frame.apply(gates[position])
        self._emit(run)

    def _choose(self, rotations: Rotations, decompositions: dict[str, list[int]]) -> list[_Change]:
        """Take blocks in order of their savings, as far as they leave each other alone."""
        options = [
            (c, decompositions[c.target])
            for c in self.piece.candidates
            if c.target in decompositions
        ]
        options.sort(key=lambda option: len(option[1]) - len(option[0].block.members))
        chosen: list[Block] = []
        changes: list[_Change] = []
        for candidate, parities in options:
            block = candidate.block
            if len(parities) < len(block.members) and all(
                compatible(block, other, rotations.axes) for other in chosen
            ):
                chosen.append(block)
                changes.append(_change(block, candidate.embedding.lift(parities)))
        return changes

    def _emit(self, gates: list[Gate]) -> None:
        self.step.output.extend(relabel(shorten_cliffords(tidy(gates)), self.labels))

    def _emit_block(self, rebuilt: Rebuilt) -> None:
        start = len(self.step.output)
        self.step.output.extend(relabel(rebuilt.body, self.labels))
        substitutions = [
            Substitution([self.labels[wire] for wire in s.wires], s.hadamards, s.outcomes)
            for s in rebuilt.substitutions
        ]
        reference = relabel(rebuilt.reference, self.labels)
        self.step.replacements.append(
            Replacement(start, len(self.step.output), reference, substitutions)
        )


def _change(block: Block, new: list[int]) -> _Change:
    if block.hadamards:
        return _Change(block.gap, block.members, block.parities, new)
    # Commuting rotations that the new decomposition also has stay where they are.
    shared = set(block.parities) & set(new)
    if 2 * len(shared) < len(new):
        shared.clear()  # too few to be worth the gates that lead to them
    going = [index for index, parity in enumerate(block.parities) if parity not in shared]
    return _Change(
        block.gap,
        [block.members[index] for index in going],
        [block.parities[index] for index in going],
        [parity for parity in new if parity not in shared],
    )
