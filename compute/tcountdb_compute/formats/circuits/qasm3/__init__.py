"""Reading OpenQASM 3: the reference parser's tree, evaluated by the specification."""

from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.formats.circuits.qasm3.builder import Builder
from tcountdb_compute.formats.circuits.qasm3.parsing import parse, states_a_phase
from tcountdb_compute.formats.circuits.qasm3.statements import Interpreter
from tcountdb_compute.limits import Limits


def read_qasm3(text: str, limits: Limits, warnings: list[str] | None = None) -> Circuit:
    """Of text that `check_qasm` has passed. What is read but may surprise is told in `warnings`."""
    builder = Builder(limits, [] if warnings is None else warnings)
    Interpreter(builder, states_a_phase(text)).run_program(parse(text))
    return builder.circuit()
