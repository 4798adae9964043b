"""Writing circuits on one or two qubits at a few microseconds each."""

from functools import lru_cache

from tcountdb_compute.circuit.gates import Gate
from tcountdb_compute.circuit.model import Circuit, Register
from tcountdb_compute.circuit.program import Program
from tcountdb_compute.circuit.raising import as_circuit
from tcountdb_compute.formats.circuits.files import CircuitFormat, write_circuit


class Template:
    """Asks the general writer for each gate once, and from then on joins its lines."""

    def __init__(self, registers: tuple[Register, ...], file_format: CircuitFormat) -> None:
        self._empty = Circuit(registers, (), [])
        self._format = file_format
        self._tail = "END\n" if file_format is CircuitFormat.QC else ""
        self._head = self._written([])
        self._lines = [""] * 32  # by kind and first wire, which on two wires says it all

    def text(self, gates: list[Gate]) -> str:
        lines = [self._head]
        for gate in gates:
            place = 2 * gate[0] + gate[1]
            if not self._lines[place]:
                self._lines[place] = self._written([gate]).removeprefix(self._head)
            lines.append(self._lines[place])
        lines.append(self._tail)
        return "".join(lines)

    def _written(self, gates: list[Gate]) -> str:
        circuit = as_circuit(Program(self._empty.qubits, gates, [], 0.0), self._empty)
        return write_circuit(circuit, self._format)[0].removesuffix(self._tail)


@lru_cache(maxsize=64)
def template_for(registers: tuple[Register, ...], file_format: CircuitFormat) -> Template:
    return Template(registers, file_format)
