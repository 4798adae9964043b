"""Cutting a circuit into blocks of gates, and putting replacements in their places."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from qiskit.circuit import BoxOp, QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode


@dataclass
class Block:
    """Gates in order. Qubit i is `wires[i]` in its own circuit and `qubits[i]` on the device."""

    nodes: list[DAGOpNode]
    wires: list[int]
    qubits: list[int]
    replacement: QuantumCircuit | None = None


class Partition:
    """A circuit and its control-flow bodies, cut at every instruction that is not `wanted`.

    With `gather`, a block is a connected set of wanted gates that reaches as far as the other
    instructions on its wires allow. Without, each wanted gate is a block.
    """

    def __init__(
        self,
        dag: DAGCircuit,
        wanted: Callable[[DAGOpNode], bool],
        gather: bool,
        qubits: Sequence[int] | None = None,
    ) -> None:
        self._dag = dag
        self._wires = {qubit: wire for wire, qubit in enumerate(dag.qubits)}
        self._qubits = range(dag.num_qubits()) if qubits is None else qubits
        self._parts: list[Block | DAGOpNode] = []
        self._bodies: dict[DAGOpNode, list[Partition]] = {}
        for is_wanted, nodes in _layers(dag, wanted):
            if is_wanted:
                groups = self._connected(nodes) if gather else [[node] for node in nodes]
                self._parts += map(self._block, groups)
                continue
            self._parts += nodes
            for node in nodes:
                # A box can promise a duration, or that its gates run verbatim.
                if node.is_control_flow() and not isinstance(node.op, BoxOp):
                    inner = [self._qubits[self._wires[qubit]] for qubit in node.qargs]
                    self._bodies[node] = [
                        Partition(circuit_to_dag(body), wanted, gather, inner)
                        for body in node.op.blocks
                    ]

    def blocks(self) -> Iterator[tuple[Block, QuantumCircuit]]:
        """Each block with its gates as a circuit, those of the bodies included."""
        for part in self._parts:
            if isinstance(part, Block):
                yield part, self._circuit(part)
        for bodies in self._bodies.values():
            for body in bodies:
                yield from body.blocks()

    def rebuilt(self) -> DAGCircuit:
        """The circuit with its blocks replaced, on the same bits and registers."""
        if not self._is_changed():
            return self._dag
        dag = self._dag.copy_empty_like()
        bits = dag.qubits
        for part in self._parts:
            if isinstance(part, Block) and part.replacement is not None:
                dag.compose(circuit_to_dag(part.replacement), [bits[wire] for wire in part.wires])
                continue
            for node in part.nodes if isinstance(part, Block) else [part]:
                operation = node.op
                if node in self._bodies:
                    bodies = [dag_to_circuit(body.rebuilt()) for body in self._bodies[node]]
                    operation = operation.replace_blocks(bodies)
                dag.apply_operation_back(operation, node.qargs, node.cargs, check=False)
        return dag

    def _is_changed(self) -> bool:
        own = (part.replacement is not None for part in self._parts if isinstance(part, Block))
        return any(own) or any(b._is_changed() for each in self._bodies.values() for b in each)

    def _connected(self, nodes: list[DAGOpNode]) -> list[list[DAGOpNode]]:
        parents: dict[int, int] = {}

        def root(qubit: object) -> int:
            wire = self._wires[qubit]
            while parents.setdefault(wire, wire) != wire:
                parents[wire] = parents[parents[wire]]
                wire = parents[wire]
            return wire

        for node in nodes:
            for qubit in node.qargs[1:]:
                parents[root(qubit)] = root(node.qargs[0])
        groups = defaultdict(list)
        for node in nodes:
            groups[root(node.qargs[0])].append(node)
        return list(groups.values())

    def _block(self, nodes: list[DAGOpNode]) -> Block:
        wires = sorted({self._wires[qubit] for node in nodes for qubit in node.qargs})
        return Block(nodes, wires, [self._qubits[wire] for wire in wires])

    def _circuit(self, block: Block) -> QuantumCircuit:
        circuit = QuantumCircuit(len(block.wires))
        local = dict(zip(block.wires, circuit.qubits, strict=True))
        for node in block.nodes:
            circuit._append(node.op, [local[self._wires[qubit]] for qubit in node.qargs], [])
        return circuit


def _layers(
    dag: DAGCircuit, wanted: Callable[[DAGOpNode], bool]
) -> list[tuple[bool, list[DAGOpNode]]]:
    """Alternate layers of wanted gates and of the rest, with each in the earliest it can be in."""
    levels: dict[DAGOpNode, int] = {}
    layers = defaultdict(list)
    for node in dag.topological_op_nodes():
        level = max((levels[earlier] for earlier in dag.op_predecessors(node)), default=0)
        if (level % 2 == 0) != wanted(node):
            level += 1
        levels[node] = level
        layers[level].append(node)
    return [(level % 2 == 0, layers[level]) for level in sorted(layers)]
