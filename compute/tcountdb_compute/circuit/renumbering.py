"""Numbering wires by their first use, so that idle and reordered wires change nothing."""

from typing import Final

from tcountdb_compute.circuit.gates import KEPT, NONE, Gate, wire_count
from tcountdb_compute.circuit.program import Program

# A bound for two qubits does not hold with a third to borrow, so a third is not dropped.
_LEAST_KEPT: Final = 3


def renumbered(program: Program) -> tuple[list[int], list[tuple[int, ...]], list[Gate]]:
    """The old number of each wire, the wires of the kept instructions, and the gates."""
    labels = [NONE] * program.qubits
    wires: list[int] = []
    for kind, a, b, c in program.gates:
        for wire in program.kept[a].qubits if kind == KEPT else (a, b, c):
            if wire != NONE and labels[wire] == NONE:
                labels[wire] = len(wires)
                wires.append(wire)
    idle = [wire for wire, label in enumerate(labels) if label == NONE]
    wires += idle[: max(0, _LEAST_KEPT - len(wires))]
    kept = [tuple([labels[wire] for wire in instruction.qubits]) for instruction in program.kept]
    return wires, kept, _relabelled(program.gates, labels)


def restored(gates: list[Gate], wires: list[int], qubits: int) -> list[Gate]:
    """Back on the old wires, of which there are `qubits`. Ancillas come after them all."""
    ancillas = wire_count(gates) - len(wires)
    return _relabelled(gates, wires + list(range(qubits, qubits + ancillas)))


def _relabelled(gates: list[Gate], labels: list[int]) -> list[Gate]:
    return [
        (kind, a, b, c)
        if kind == KEPT
        else (kind, labels[a], NONE if b == NONE else labels[b], NONE if c == NONE else labels[c])
        for kind, a, b, c in gates
    ]
