"""Two-qubit gates between distant qubits, as CNOTs along a path that they leave as it was."""

from itertools import pairwise

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import CouplingError, CouplingMap


def bridged(circuit: QuantumCircuit, edges: set[tuple[int, int]]) -> QuantumCircuit:
    """Spends 4(d - 1) CNOTs on a CX or CZ at distance d. Other gates, and those with no path, stay.

    Unlike swaps this moves no qubit, so the layout holds. `edges` has both directions.
    """
    graph = CouplingMap(sorted(edges))
    result = circuit.copy_empty_like()
    for step in circuit.data:
        ends = tuple(circuit.find_bit(qubit).index for qubit in step.qubits)
        path = _path(graph, *ends) if step.name in ("cx", "cz") and ends not in edges else []
        if not path:
            result._append(step)
            continue
        if step.name == "cz":
            result.h(path[-1])
        # The first sum holds the control and the qubits between; the second takes those out again.
        _add_all_to_last(result, path)
        _add_all_to_last(result, path[1:])
        if step.name == "cz":
            result.h(path[-1])
    return result


def _path(graph: CouplingMap, start: int, end: int) -> list[int]:
    if max(start, end) >= graph.size():
        return []
    try:
        return list(graph.shortest_undirected_path(start, end))
    except CouplingError:
        return []


def _add_all_to_last(circuit: QuantumCircuit, path: list[int]) -> None:
    ladder = list(pairwise(path))
    for control, target in ladder + ladder[-2::-1]:
        circuit.cx(control, target)
