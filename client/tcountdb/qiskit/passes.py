"""The transpiler passes."""

import os
from collections.abc import Iterable

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import UnitaryGate
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, Target, TransformationPass

from tcountdb.client import Client
from tcountdb.qiskit.blocks import Block, Partition
from tcountdb.qiskit.circuits import to_qasm
from tcountdb.qiskit.costs import circuit_cost, gate_cost, rounded
from tcountdb.qiskit.device import Device
from tcountdb.qiskit.lookups import Question, ask
from tcountdb.qiskit.settings import DEFAULT_SECONDS, Settings
from tcountdb.results import SynthResult


class LowerTCount(TransformationPass):
    """Replaces each block of Clifford+T gates by an equal one with fewer T gates, if one is found.

    `time` is the most seconds to search for the whole circuit. `server` and `home` are those of
    `Client`. Replacements keep to `target`, or else to `basis_gates` and `coupling_map`; the
    circuit must then be on physical qubits. Every other instruction stays where it is. Angles
    within `angle_tolerance` of those of a Clifford+T gate are rounded, even where that saves no T
    gate. With `no_store` the server keeps none of the blocks.
    """

    def __init__(
        self,
        target: Target | None = None,
        *,
        basis_gates: Iterable[str] | None = None,
        coupling_map: CouplingMap | None = None,
        time: float = DEFAULT_SECONDS,
        seed: int = 0,
        server: str | None = None,
        home: str | os.PathLike[str] | None = None,
        angle_tolerance: float | None = None,
        no_store: bool = False,
    ) -> None:
        super().__init__()
        self._device = Device(target, basis_gates, coupling_map)
        self._settings = Settings(time, seed, server, home, angle_tolerance, no_store)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        tolerance = self._settings.angle_tolerance or 0.0
        partition = Partition(dag, lambda node: gate_cost(node, tolerance) is not None, gather=True)
        asked = []
        for block, circuit in partition.blocks():
            if tolerance and circuit_cost(circuit) is None:
                circuit = block.replacement = rounded(circuit)
            t_count = circuit_cost(circuit) or 0
            if t_count > 1:  # with a single T gate it is no Clifford, so it has the fewest
                in_place = not self._device.joins_all(block.qubits)
                question = Question(to_qasm(circuit), circuit.num_qubits, in_place)
                asked.append((block, question, t_count))
        if asked:
            with self._settings.connect() as client:
                self._replace(client, asked)
        return partition.rebuilt()

    def _replace(self, client: Client, asked: list[tuple[Block, Question, int]]) -> None:
        answers = ask(client, self._settings, {question: cost for _, question, cost in asked})
        circuits: dict[Question, QuantumCircuit] = {}
        for block, question, t_count in asked:
            answer = answers.get(question)
            if answer is None or answer.t_count >= t_count:
                continue
            if question not in circuits:
                circuits[question] = answer.to_qiskit()
            fitted = self._device.fit(circuits[question], block.qubits)
            # Counted again, since a basis that lacks S, say, spends T gates on Cliffords.
            cost = None if fitted is None else circuit_cost(fitted)
            if cost is not None and cost < t_count:
                block.replacement = fitted


class SynthesizeUnitaries(TransformationPass):
    """Replaces each exactly Clifford+T `UnitaryGate` on one or two qubits, all in one request.

    Others stay, for Qiskit's own synthesis. The arguments mean what they do for `LowerTCount`.
    """

    def __init__(
        self,
        target: Target | None = None,
        *,
        basis_gates: Iterable[str] | None = None,
        coupling_map: CouplingMap | None = None,
        time: float = DEFAULT_SECONDS,
        server: str | None = None,
        home: str | os.PathLike[str] | None = None,
    ) -> None:
        super().__init__()
        self._device = Device(target, basis_gates, coupling_map)
        self._settings = Settings(time, 0, server, home)

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        partition = Partition(dag, _is_small_unitary, gather=False)
        asked = [(block, Operator(circuit).data) for block, circuit in partition.blocks()]
        if not asked:
            return dag
        matrices = {matrix.tobytes(): matrix for _, matrix in asked}
        with self._settings.connect() as client:
            outcomes = client.synth_many(
                matrices.values(), time=self._settings.time / len(matrices)
            )
        circuits = {
            key: outcome.to_qiskit()
            for key, outcome in zip(matrices, outcomes, strict=True)
            if isinstance(outcome, SynthResult)
        }
        for block, matrix in asked:
            if (circuit := circuits.get(matrix.tobytes())) is not None:
                block.replacement = self._device.fit(circuit, block.qubits)
        return partition.rebuilt()


def _is_small_unitary(node: DAGOpNode) -> bool:
    return isinstance(node.op, UnitaryGate) and 1 <= node.num_qubits <= 2
