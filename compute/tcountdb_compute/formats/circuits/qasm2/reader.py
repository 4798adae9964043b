"""Reading OpenQASM 2 through Qiskit's parser."""

import re
from functools import partial
from typing import Final

from qiskit import qasm2
from qiskit.circuit.library import get_standard_gate_name_mapping

from tcountdb_compute.circuit.library import STANDARD
from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.circuits.qasm.outline import without_comments
from tcountdb_compute.formats.circuits.qasm2.dialects import BuiltInGate, Respelling
from tcountdb_compute.formats.circuits.qasm2.expansion import BuiltIn, expand
from tcountdb_compute.formats.text import line_of
from tcountdb_compute.limits import Limits

# Qiskit holds its own gates in far less memory than any other.
_OWN_CLASSES: Final = {
    name: gate.base_class
    for name, gate in get_standard_gate_name_mapping().items()
    if name in STANDARD
}
# The parser panics on a number that overflows in these two places.
_HUGE_VERSION: Final = re.compile(r"OPENQASM\s+(?:\d++\.)?0*+\d{10}")
_HUGE_INTEGER: Final = re.compile(r"\[\s*\d{10}")
_PLACE: Final = re.compile(r"[^:]*:(\d+),\d+: (.*)", re.DOTALL)


def read_qasm2(text: str, limits: Limits) -> Circuit:
    """Of text that `check_qasm` has passed: the parser itself allocates without bound."""
    text = without_comments(text, 2)
    if version := _HUGE_VERSION.search(text):
        raise InputError(f"line {line_of(text, version.start())}: the version is out of range")
    if index := _HUGE_INTEGER.search(text):
        raise InputError(f"line {line_of(text, index.start())}: the index is out of range")
    try:
        return _convert(text, limits)
    except InputError as error:
        if isinstance(error, LimitError) or str(error).startswith("line "):
            raise
        raise InputError(f"line {_first_bad_line(text, str(error), limits)}: {error}") from None


def _convert(text: str, limits: Limits) -> Circuit:
    respelling = Respelling(text)
    gates = [_custom(spelling, gate) for spelling, gate in respelling.gates.items()]
    try:
        parsed = qasm2.loads(respelling.text, include_path=(), custom_instructions=gates)
        return expand(parsed, respelling, limits)
    except qasm2.QASM2ParseError as error:
        message = respelling.as_written(error.message)
        place = _PLACE.match(message)
        raise InputError(f"line {place[1]}: {place[2]}" if place else message) from None
    except (ArithmeticError, ValueError, RecursionError, qasm2.QASM2Error) as error:
        raise InputError(f"an expression cannot be evaluated: {error}") from None


def _custom(spelling: str, gate: BuiltInGate) -> qasm2.CustomInstruction:
    constructor = _OWN_CLASSES.get(gate.name) or partial(BuiltIn, gate.name, gate.qubits)
    return qasm2.CustomInstruction(spelling, gate.params, gate.qubits, constructor, builtin=True)


def _first_bad_line(text: str, message: str, limits: Limits) -> int:
    """Parsed instructions carry no line, so find the shortest prefix that fails the same way."""
    ends = [match.end() for match in re.finditer(r"[;}]", text)] or [len(text)]
    low, high = 0, len(ends) - 1
    while low < high:
        middle = (low + high) // 2
        prefix = text[: ends[middle]]
        try:
            _convert(prefix + "}" * (prefix.count("{") - prefix.count("}")), limits)
            low = middle + 1
        except InputError as error:
            low, high = (low, middle) if str(error) == message else (middle + 1, high)
    return line_of(text, ends[low] - 1)
