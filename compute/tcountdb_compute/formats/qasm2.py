"""Reading OpenQASM 2 through Qiskit's parser."""

import re
from functools import partial
from typing import Final

from qiskit import qasm2
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import MCXGate

from tcountdb_compute.circuit.model import Circuit, Register
from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.from_qiskit import KNOWN_GATES, Flattener
from tcountdb_compute.formats.qasm_outline import without_comments
from tcountdb_compute.formats.text import line_of
from tcountdb_compute.limits import Limits

_INCLUDE: Final = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;?""")
_DECLARATION: Final = re.compile(r"\b(?:gate|opaque|qreg|creg)\s+(\w+)")
# The parser panics on a number that overflows in these two places.
_HUGE_VERSION: Final = re.compile(r"OPENQASM\s+(?:\d++\.)?0*+\d{10}")
_HUGE_INTEGER: Final = re.compile(r"\[\s*\d{10}")
_MCX: Final = re.compile(r"\bmcx\b([^;]*)")
_PLACE: Final = re.compile(r"[^:]*:(\d+),\d+: (.*)", re.DOTALL)


def read_qasm2(text: str, limits: Limits) -> Circuit:
    """Of text that `check_qasm` has passed: the parser itself allocates without bound."""
    text = _without_includes(without_comments(text, 2))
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
    flattener = Flattener(limits)
    try:
        parsed = _parse(text)
        bits = {bit: i for kind in (parsed.qubits, parsed.clbits) for i, bit in enumerate(kind)}
        flattener.extend(parsed.data, bits)
    except qasm2.QASM2ParseError as error:
        place = _PLACE.match(error.message)
        raise InputError(f"line {place[1]}: {place[2]}" if place else error.message) from None
    except (ArithmeticError, ValueError, RecursionError, qasm2.QASM2Error) as error:
        raise InputError(f"an expression cannot be evaluated: {error}") from None
    return Circuit(
        tuple(Register(register.name, register.size) for register in parsed.qregs),
        tuple(Register(register.name, register.size) for register in parsed.cregs),
        flattener.instructions,
        flattener.global_phase,
    )


def _parse(text: str) -> QuantumCircuit:
    """Parse with every known gate built in, but for the names that the file declares itself."""
    declared = set(_DECLARATION.findall(text))
    gates = {gate.name: gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name != "delay"}
    for name, gate in KNOWN_GATES.items():
        gates[name] = qasm2.CustomInstruction(
            name, len(gate.params), gate.num_qubits, gate.base_class
        )

    def name_by_size(call: re.Match[str]) -> str:
        # The parser needs a fixed number of qubits for each name.
        controls = max(1, call[1].count(","))
        name = f"mcx__{controls}"
        gates[name] = qasm2.CustomInstruction(name, 0, controls + 1, partial(MCXGate, controls))
        return name + call[1]

    if "mcx" not in declared:
        text = _MCX.sub(name_by_size, text)
    built_in = [
        qasm2.CustomInstruction(
            name, gate.num_params, gate.num_qubits, gate.constructor, builtin=True
        )
        for name, gate in gates.items()
        if name not in declared
    ]
    return qasm2.loads(text, include_path=(), custom_instructions=built_in)


def _without_includes(text: str) -> str:
    def drop(include: re.Match[str]) -> str:
        if include[1] not in ("qelib1.inc", "stdgates.inc"):
            line = line_of(text, include.start())
            raise InputError(f"line {line}: cannot include '{include[1]}', only 'qelib1.inc'")
        return "\n" * include[0].count("\n")

    return _INCLUDE.sub(drop, text)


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
