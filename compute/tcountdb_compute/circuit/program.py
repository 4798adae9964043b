"""A circuit in the compiler's gate set."""

from dataclasses import dataclass

from tcountdb_compute.circuit.gates import Gate, wire_count
from tcountdb_compute.circuit.model import Instruction


@dataclass(slots=True)
class Program:
    """The operator is exp(i * global_phase) times the gates, first to last.

    Wires from `qubits` up are ancillas. The KEPT gates number the instructions of `kept` in order.
    """

    qubits: int
    gates: list[Gate]
    kept: list[Instruction]
    global_phase: float

    @property
    def ancillas(self) -> int:
        return max(0, wire_count(self.gates) - self.qubits)
