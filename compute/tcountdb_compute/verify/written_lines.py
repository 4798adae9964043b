"""Reading back the statements of written OpenQASM, which are mostly plain gates, at speed."""

from typing import Final

from mypy_extensions import i64

from tcountdb_compute.circuit.flat import FlatCircuit, arity, kind_of
from tcountdb_compute.circuit.gates import CX, CZ, MEASURE_X, H, X
from tcountdb_compute.verify.edits import require

_KINDS: Final = {b"t": 1, b"s": 2, b"z": 4, b"sdg": 6, b"tdg": 7, b"h": H, b"x": X} | {
    b"cx": CX,
    b"cz": CZ,
}
_DIFFERS: Final = "the written text differs from the circuit"


def check_statements(
    text: bytes, start: i64, circuit: FlatCircuit, qubits: dict[bytes, int], others: list[bytes]
) -> None:
    """`others` are the lines for all but the plain gates, which have been compared already."""
    place = start
    other: i64 = 0
    for word in circuit.gates:
        kind = kind_of(word)
        if kind > CZ:
            for _line in range(2 if kind == MEASURE_X else 1):
                line = others[other]
                require(text[place : place + len(line)] == line, _DIFFERS)
                place, other = place + len(line), other + 1
            continue
        if kind == 3 or kind == 5:
            place = _check_gate(text, place, word - 1, qubits)
            word += 1 - kind
        place = _check_gate(text, place, word, qubits)
    require(place == len(text) and other == len(others), _DIFFERS)


def _check_gate(text: bytes, start: i64, wanted: i64, qubits: dict[bytes, int]) -> i64:
    """Returns where the next line starts."""
    end = _find(text, start, ord(" "))
    word: i64 = _KINDS.get(text[start:end], 0)
    count = arity(word)
    for operand in range(count):
        start = end + 1
        end = _find(text, start, ord(";") if operand == count - 1 else ord(","))
        wire: i64 = qubits.get(text[start:end], -1)
        word |= wire << (6 + 19 * operand)
    require(word == wanted and _find(text, end, ord("\n")) == end + 1, _DIFFERS)
    return end + 2


def _find(text: bytes, start: i64, wanted: i64) -> i64:
    size: i64 = len(text)
    while start < size and text[start] != wanted:
        start += 1
    require(start < size, _DIFFERS)
    return start
