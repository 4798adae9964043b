"""From a cover to the stages of an oracle: compute, copy the outputs, and undo the rest."""

from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

from tcountdb_compute.circuit.gates import CX, X, pair, relabel, single
from tcountdb_compute.circuit.netlist import LEAF
from tcountdb_compute.logic.cells import computing_gates, uncomputing_gates
from tcountdb_compute.logic.cover import Cover, Sum
from tcountdb_compute.logic.pricing import Cell, Pricer
from tcountdb_compute.verify.oracle_proof import OracleProof, Stage


class _Addition(NamedTuple):
    """CX gates onto a slot that turn the node `before` into `after`. They are their own undoing."""

    sources: list[int]
    target: int
    before: int
    after: int
    leaves: list[int]


class _Placement(NamedTuple):
    cell: Cell
    sources: list[int]
    targets: list[int]


@dataclass
class _Slot:
    """A qubit from when it is taken until it is clean again."""

    additions: list[tuple[Sum, int]]  # so far, each with the node that it held before
    was_read: bool = False
    lost_a_value: bool = False  # that others had read, so undoing them needs it back


def assemble(cover: Cover, pricer: Pricer, is_clean: bool) -> OracleProof:
    schedule = _Schedule(cover, pricer)
    graph, slots, actions = cover.graph, schedule.slots, schedule.actions
    inputs, outputs = graph.netlist.inputs, graph.outputs()
    # An output is computed on its own wire, and stays, unless that is in the way of the undoing.
    wires = {slot: slot for slot in range(inputs)}
    for place, literal in enumerate(outputs):
        slot = schedule.places.get(literal >> 1, 0)
        if slot >= inputs and literal > 1 and not (is_clean and slots[slot].lost_a_value):
            wires.setdefault(slot, inputs + place)
    staying = set(wires)
    qubits = _assign_ancillas(actions, wires, inputs + len(outputs))

    stages = [_forwards(action, wires) for action in actions]
    negations: list[Stage] = []
    for wire, literal in enumerate(outputs, inputs):
        leaves, plain = [literal >> 1] if literal > 1 else [], literal & ~1
        if plain and (source := wires[schedule.places[literal >> 1]]) != wire:
            stages.append(([pair(CX, source, wire)], leaves, [(wire, plain)]))
        if literal & 1:
            negations.append(([single(X, wire)], leaves, [(wire, literal)]))
    for action in reversed(actions) if is_clean else ():
        stages += _backwards(action, wires, staying)
    stages += negations
    return OracleProof(graph.netlist, graph.definitions, graph.lemmas, stages, qubits, is_clean)


class _Schedule:
    """A sum is formed on a part that nothing else needs, and is cleared early where it can be."""

    def __init__(self, cover: Cover, pricer: Pricer) -> None:
        self._cover = cover
        graph = cover.graph
        self.places = {node: node - 1 for node in range(1, graph.netlist.inputs + 1)}
        self.slots = [_Slot([]) for _ in self.places]
        self.actions: list[_Addition | _Placement] = []
        roots = [literal >> 1 for literal in graph.outputs() if literal > 1]
        order = self._order(roots)
        self._uses = dict.fromkeys([*self.places, *roots], 1)
        for node in order:
            if node in cover.sums or cover.cells.get(node) is None or self._is_first(node):
                for needed in cover.needs(node):
                    self._uses[needed] = self._uses.get(needed, 0) + 1
        for node in order:
            if node in cover.sums:
                self._add(node, cover.sums[node])
            elif node not in cover.cells or self._is_first(node):
                self._place(cover.cells.get(node) or pricer.alone(node))

    def _is_first(self, node: int) -> bool:
        return self._cover.cells[node].outputs[0] == node

    def _order(self, roots: list[int]) -> list[int]:
        """Depth first, and the deepest need first, so that shallow sums are short-lived."""
        graph, order, seen = self._cover.graph, list[int](), set[int]()
        waiting = [(root, False) for root in reversed(roots)]
        while waiting:
            node, is_ready = waiting.pop()
            if is_ready:
                order.append(node)
            elif node not in seen and graph.kinds[node] != LEAF:
                seen.add(node)
                needs = sorted(self._cover.needs(node), key=graph.levels.__getitem__)
                waiting += [(node, True), *((needed, False) for needed in needs)]
        return order

    def _take_slot(self) -> int:
        self.slots.append(_Slot([]))
        return len(self.slots) - 1

    def _read(self, nodes: list[int]) -> list[int]:
        for node in nodes:
            self.slots[self.places[node]].was_read = True
        return [self.places[node] for node in nodes]

    def _place(self, cell: Cell) -> None:
        targets = [self._take_slot() for _ in cell.outputs]
        self.actions.append(_Placement(cell, self._read(cell.operands), targets))
        self.places.update(zip(cell.outputs, targets, strict=True))
        self._release(cell.operands)

    def _add(self, node: int, total: Sum) -> None:
        spent = [part for part in total.parts if self._uses[part] == 1]
        before = min(spent, key=lambda part: self.slots[self.places[part]].was_read, default=0)
        slot = self.places[before] if before else self._take_slot()
        self.slots[slot].additions.append((total, before))
        self.slots[slot].lost_a_value |= self.slots[slot].was_read
        self._toggle(slot, total, before, before, node)
        self._release([part for part in total.parts if part != before])

    def _toggle(self, slot: int, total: Sum, own: int, before: int, after: int) -> None:
        sources = self._read([part for part in total.parts if part != own])
        self.actions.append(_Addition(sources, slot, before, after, total.leaves))
        self.places.pop(before, None)
        self.places[after] = slot

    def _release(self, nodes: list[int]) -> None:
        waiting = list(nodes)
        for node in nodes:
            self._uses[node] -= 1
        while waiting:
            node = waiting.pop()
            if node in self.places and not self._uses[node] and self._can_clear(node):
                slot = self.places[node]
                for total, own in reversed(self.slots[slot].additions):
                    self._toggle(slot, total, own, node, own)
                    node = own

    def _can_clear(self, node: int) -> bool:
        """Whether its slot started empty, and all that was added to it is still somewhere."""
        additions = self.slots[self.places[node]].additions
        parts = (part for total, own in additions for part in total.parts if part != own)
        return bool(additions) and not additions[0][1] and all(p in self.places for p in parts)


def _assign_ancillas(
    actions: list[_Addition | _Placement], wires: dict[int, int], first: int
) -> int:
    """Give each other slot the lowest free wire, and return the number of qubits."""
    free: list[int] = []
    for action in actions:
        for slot in action.targets if isinstance(action, _Placement) else [action.target]:
            if slot not in wires:
                wires[slot] = heappop(free) if free else first
                first = max(first, wires[slot] + 1)
        if isinstance(action, _Addition) and not action.after:
            heappush(free, wires[action.target])
    return first


def _forwards(action: _Addition | _Placement, wires: dict[int, int]) -> Stage:
    if isinstance(action, _Addition):
        target = wires[action.target]
        gates = [pair(CX, wires[source], target) for source in action.sources]
        return gates, action.leaves, [(target, 2 * action.after)]
    cell, labels = action.cell, _labels(action, wires)
    held = [
        (wires[slot], 2 * node) for slot, node in zip(action.targets, cell.outputs, strict=True)
    ]
    return relabel(computing_gates(cell.shape, cell.parities), labels), cell.leaves, held


def _backwards(
    action: _Addition | _Placement, wires: dict[int, int], staying: set[int]
) -> list[Stage]:
    if isinstance(action, _Addition):
        inverse = action._replace(before=action.after, after=action.before)
        return [] if action.target in staying else [_forwards(inverse, wires)]
    cell, labels = action.cell, _labels(action, wires)
    return [
        (relabel(uncomputing_gates(cell.shape, output), labels), cell.leaves, [(wires[slot], 0)])
        for output, slot in enumerate(action.targets)
        if slot not in staying
    ]


def _labels(action: _Placement, wires: dict[int, int]) -> dict[int, int]:
    return {place: wires[slot] for place, slot in enumerate(action.sources + action.targets)}
