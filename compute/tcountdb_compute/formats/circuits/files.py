"""Circuit files: telling their format from their content, and reading and writing them."""

import math
import re
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Final

from tcountdb_compute.circuit.model import Circuit, Register
from tcountdb_compute.circuit.rounding import rounded
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm.limits import check_qasm
from tcountdb_compute.formats.circuits.qasm.writer import write_qasm
from tcountdb_compute.formats.circuits.qasm2.plain import read_plain_qasm2
from tcountdb_compute.formats.circuits.qc import read_qc, write_qc
from tcountdb_compute.formats.circuits.quipper.reader import is_quipper, read_quipper
from tcountdb_compute.formats.circuits.real import is_real, read_real
from tcountdb_compute.formats.text import decode, line_of
from tcountdb_compute.limits import Limits
from tcountdb_compute.verify.written_qasm import check_qasm_text
from tcountdb_compute.verify.written_qc import check_qc_reading

_PREAMBLE: Final = re.compile(r"(?:\s+|//[^\n]*|#[^\n]*|/\*.*?\*/)*+", re.DOTALL)
_VERSION: Final = re.compile(r"OPENQASM\s+(\d)")
_QASM3_WORD: Final = re.compile(r"^[^/\n]*\b(?:qubit\b|stdgates\.inc)", re.MULTILINE)
_QASM2_WORD: Final = re.compile(r"^[^/\n]*\b(?:qreg\b|qelib1\.inc)", re.MULTILINE)
_NO_LIMITS: Final = Limits(qubits=2**62, gates=2**62)


class CircuitFormat(StrEnum):
    QASM2 = "qasm2"
    QASM3 = "qasm3"
    QC = "qc"


@dataclass(frozen=True)
class CircuitFile:
    """`read_as` names the file's own format, and `format` is that of an output by default."""

    circuit: Circuit
    read_as: str
    format: CircuitFormat
    warnings: list[str]


def read_circuit(content: bytes, limits: Limits, angle_tolerance: float = 0.0) -> CircuitFile:
    limits.check_input_bytes(len(content))
    return parse_circuit(decode(content), limits, angle_tolerance)


def parse_circuit(text: str, limits: Limits, angle_tolerance: float = 0.0) -> CircuitFile:
    file = _parse(text, limits)
    return replace(file, circuit=rounded(file.circuit, angle_tolerance, file.warnings))


def _parse(text: str, limits: Limits) -> CircuitFile:
    # Beside its gates, a plain file has two lines of header and at most a register for each qubit.
    is_short = len(text) <= limits.gates or text.count(";") <= limits.gates + limits.qubits + 2
    if is_short and (plain := read_plain_qasm2(text, limits)):
        return CircuitFile(plain, "qasm2", CircuitFormat.QASM2, [])
    warnings: list[str] = []
    if is_quipper(text):
        circuit = read_quipper(text, limits, warnings)
        return CircuitFile(circuit, "quipper", CircuitFormat.QASM2, warnings)
    file_format = _recognise(text)
    if file_format is CircuitFormat.QC:
        read, read_as = (read_real, "real") if is_real(text) else (read_qc, "qc")
        return CircuitFile(read(text, limits, warnings), read_as, file_format, warnings)
    check_qasm(text, 2 if file_format is CircuitFormat.QASM2 else 3, limits)
    # Loading either parser takes longer than most requests.
    if file_format is CircuitFormat.QASM2:
        from tcountdb_compute.formats.circuits.qasm2.reader import read_qasm2

        circuit = read_qasm2(text, limits)
    else:
        from tcountdb_compute.formats.circuits.qasm3 import read_qasm3

        circuit = read_qasm3(text, limits, warnings)
    return CircuitFile(circuit, file_format.value, file_format, warnings)


def write_circuit(circuit: Circuit, file_format: CircuitFormat) -> tuple[str, float]:
    """The text, and the phase in (-pi, pi] such that the circuit is exp(i phase) times the text.

    The text has been read back and compared.
    """
    if circuit.is_physical and file_format is not CircuitFormat.QASM3:
        circuit = _on_one_register(circuit)
    if file_format is CircuitFormat.QC:
        text, phase = write_qc(circuit)
        check_qc_reading(read_qc(text, _NO_LIMITS, []), phase, circuit)
    else:
        version = 2 if file_format is CircuitFormat.QASM2 else 3
        text, phase = write_qasm(circuit, version), circuit.global_phase
        check_qasm_text(text, version, circuit)
    return text, principal_phase(phase)


def _on_one_register(circuit: Circuit) -> Circuit:
    """Where there are no physical qubits, `$5` is `q[5]`."""
    numbers = [int(register.name[1:]) for register in circuit.quantum_registers]
    instructions = [
        each._replace(qubits=tuple([numbers[qubit] for qubit in each.qubits]))
        for each in circuit.instructions
    ]
    register = Register("q", numbers[-1] + 1)
    return replace(circuit, quantum_registers=(register,), instructions=instructions)


def principal_phase(phase: float) -> float:
    phase = math.remainder(phase, math.tau)
    return math.pi if phase == -math.pi else phase + 0.0


def _recognise(text: str) -> CircuitFormat:
    preamble = _PREAMBLE.match(text)
    start = preamble.end() if preamble else 0
    if start == len(text):
        raise InputError("line 1: the file holds no circuit")
    if version := _VERSION.match(text, start):
        return CircuitFormat.QASM2 if version[1] == "2" else CircuitFormat.QASM3
    if text[start] == "." or text[start : start + 5].upper() == "BEGIN":
        return CircuitFormat.QC
    if _QASM3_WORD.search(text):
        return CircuitFormat.QASM3
    if _QASM2_WORD.search(text):
        return CircuitFormat.QASM2
    raise InputError(
        f"line {line_of(text, start)}: this is not OpenQASM 2 or 3, .qc, .real, .tfc or Quipper"
    )
