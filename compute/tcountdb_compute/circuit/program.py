"""A circuit in the compiler's gate set."""

from dataclasses import dataclass

from tcountdb_compute.circuit.gates import KEPT, Gate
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
        wires = (max(a, b, c) for kind, a, b, c in self.gates if kind != KEPT)
        return max(0, max(wires, default=0) + 1 - self.qubits) if self.qubits else 0
