"""A circuit in the compiler's gate set."""

from dataclasses import dataclass

from tcountdb_compute.circuit.gates import Gate
from tcountdb_compute.circuit.model import Instruction


@dataclass(frozen=True)
class Program:
    """The operator is exp(i * global_phase) times the gates, first to last.

    Wires from `qubits` up are ancillas. The KEPT gates number the instructions of `kept` in order.
    """

    qubits: int
    gates: list[Gate]
    kept: list[Instruction]
    global_phase: float
