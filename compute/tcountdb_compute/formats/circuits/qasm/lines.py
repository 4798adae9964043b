"""Writing the statements of a flat circuit as OpenQASM."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64

from tcountdb_compute.circuit.flat import FlatCircuit, first_of, kind_of, second_of
from tcountdb_compute.circuit.gates import CX, CZ, MEASURE_X

# By kind. The phases 3 and 5 are these and a T gate.
_NAMES: Final = [
    name.encode() + b" "
    for name in ["", "t", "s", "s", "z", "z", "sdg", "tdg", "h", "x", "cx", "cz"]
]


def with_statements(
    header: bytes, circuit: FlatCircuit, qubits: list[bytes], others: list[bytes]
) -> bytes:
    """`others` are the lines for all but the plain gates, in order."""
    writer = BytesWriter()
    writer.write(header)
    other: i64 = 0
    for word in circuit.gates:
        kind = kind_of(word)
        if kind > CZ:
            for _line in range(2 if kind == MEASURE_X else 1):
                writer.write(others[other])
                other += 1
            continue
        writer.write(_NAMES[kind])
        writer.write(qubits[first_of(word)])
        if kind >= CX:
            writer.append(ord(","))
            writer.write(qubits[second_of(word)])
        elif kind == 3 or kind == 5:
            writer.write(b";\nt ")
            writer.write(qubits[first_of(word)])
        writer.append(ord(";"))
        writer.append(ord("\n"))
    return writer.getvalue()
