"""Writing the circuits of the generators."""

from dataclasses import dataclass

from tcountdb_compute.circuit.gates import census
from tcountdb_compute.circuit.lowering import lower
from tcountdb_compute.formats.circuits.files import CircuitFormat, write_circuit
from tcountdb_compute.limits import Limits
from tcountdb_compute.records.families import generate


@dataclass(frozen=True)
class Generated:
    name: str
    text: str
    format: CircuitFormat
    qubits: int
    toffolis: int


def generated(
    name: str, polynomial: str, file_format: CircuitFormat, limits: Limits
) -> Generated | None:
    if (made := generate(name, polynomial, limits)) is None:
        return None
    spelling, circuit = made
    toffolis = census(lower(circuit, limits).gates)[2]
    text, _ = write_circuit(circuit, file_format)
    return Generated(spelling, text, file_format, circuit.qubits, toffolis)
