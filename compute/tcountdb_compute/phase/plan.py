"""The first half of a round: merge rotations, and list the tensors worth decomposing."""

from dataclasses import dataclass
from enum import Enum

from tcountdb_compute.circuit.gates import KEPT, Gate, active_wires, expand_ccz, relabel
from tcountdb_compute.phase.blocks import (
    MAX_VARIABLES,
    Block,
    commuting_blocks,
    consecutive_blocks,
)
from tcountdb_compute.phase.merging import Rotations, merge_rotations
from tcountdb_compute.phase.peephole import tidy
from tcountdb_compute.phase.pieces import by_hadamard_depth, cut_pieces
from tcountdb_compute.waring.target import Target, make_target
from tcountdb_compute.waring.tensor import Embedding, tensor_of_parities


class Order(Enum):
    """How gates on separate wires are interleaved. Each order brings other rotations together."""

    GIVEN = "given"
    EARLY = "early"
    LATE = "late"


@dataclass(frozen=True)
class Candidate:
    """A block with more rotations than its tensor's lower bound."""

    block: Block
    target: str
    embedding: Embedding


@dataclass(frozen=True)
class Piece:
    """Clifford+T gates on wires numbered as in `wires`, or one kept instruction and no wires."""

    positions: list[int]
    wires: list[int]
    gates: list[Gate]
    candidates: list[Candidate]


@dataclass(frozen=True)
class Plan:
    """`lower_bound` is that of the tensors with a gadget for every internal Hadamard.

    `hadamards` is the most that one of those tensors needs.
    """

    qubits: int
    pieces: list[Piece]
    targets: dict[str, Target]
    lower_bound: int
    hadamards: int


def plan_round(
    gates: list[Gate], kept: list[tuple[int, ...]], qubits: int, ancillas: int, order: Order
) -> Plan:
    planner = _Planner(ancillas, order)
    cuts = cut_pieces(gates, kept, order is Order.LATE)
    pieces = [planner.piece(positions, [gates[p] for p in positions]) for positions in cuts]
    return Plan(qubits, pieces, planner.targets, planner.lower_bound, planner.hadamards)


class _Planner:
    def __init__(self, ancillas: int, order: Order) -> None:
        self.ancillas = ancillas
        self.order = order
        self.targets: dict[str, Target] = {}
        self.lower_bound = 0
        self.hadamards = 0
        self._known: dict[tuple[int, ...], tuple[Target, Embedding]] = {}

    def piece(self, positions: list[int], gates: list[Gate]) -> Piece:
        if gates[0][0] == KEPT:
            return Piece(positions, [], gates, [])
        wires = active_wires(gates)
        gates = relabel(expand_ccz(gates), {wire: index for index, wire in enumerate(wires)})
        gates = tidy(merge_rotations(gates, len(wires)))
        if self.order is not Order.GIVEN:
            gates = by_hadamard_depth(gates, self.order is Order.LATE)
        axes = Rotations(gates, len(wires)).axes

        whole = consecutive_blocks(axes, MAX_VARIABLES)
        blocks: list[Block] = []
        for block in whole:
            bound = self._target_of(block)[0].lower_bound
            self.lower_bound += bound
            self.hadamards = max(self.hadamards, block.hadamards)
            if self.ancillas == 0 and bound < len(block.members):
                blocks += commuting_blocks(axes, block.gap, block.gap + len(block.members))
        if self.ancillas > 0:
            blocks = consecutive_blocks(axes, self.ancillas)
        return Piece(positions, wires, gates, self._candidates(blocks))

    def _candidates(self, blocks: list[Block]) -> list[Candidate]:
        candidates: list[Candidate] = []
        for block in blocks:
            if block.variables == len(block.members):
                continue  # independent parities are optimal
            target, embedding = self._target_of(block)
            if target.lower_bound < len(block.members):
                self.targets.setdefault(target.hash, target)
                candidates.append(Candidate(block, target.hash, embedding))
        return candidates

    def _target_of(self, block: Block) -> tuple[Target, Embedding]:
        key = tuple(block.parities)
        if key not in self._known:
            tensor = tensor_of_parities(block.parities, block.variables)
            self._known[key] = make_target(tensor, block.parities)
        return self._known[key]
