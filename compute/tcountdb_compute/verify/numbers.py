"""Lists of numbers as bytes, for stored proofs, and the hash of a circuit."""

import hashlib
import json
from typing import Final

from librt.strings import BytesWriter, write_i32_le
from librt.vecs import append, vec
from mypy_extensions import i32, i64

from tcountdb_compute.circuit.flat import FlatCircuit, arity, first_of, kind_of
from tcountdb_compute.circuit.gates import KEPT

_CHUNK: Final = 1 << 16


def encoded(numbers: vec[i64]) -> bytes:
    """As protobuf writes a packed sint64 field."""
    writer = BytesWriter()
    for number in numbers:
        rest = (number << 1) ^ (number >> 63)
        while rest >> 7:
            writer.append((rest & 127) | 128)
            rest = (rest >> 7) & 0x1FFFFFFFFFFFFFF
        writer.append(rest)
    return writer.getvalue()


def decoded(content: bytes) -> vec[i64]:
    numbers = vec[i64]()
    value: i64 = 0
    shift: i64 = 0
    size: i64 = len(content)
    for index in range(size):
        byte: i64 = content[index]
        value |= (byte & 127) << (shift & 63)
        shift += 7
        if byte < 128:
            numbers = append(numbers, ((value >> 1) & 0x7FFFFFFFFFFFFFFF) ^ -(value & 1))
            value = shift = 0
    return numbers


def input_hash(circuit: FlatCircuit) -> str:
    """Of the qubits and kept wires as JSON, then each gate as four 32-bit numbers, -1 for none."""
    digest = hashlib.sha256(json.dumps([circuit.qubits, circuit.kept]).encode())
    writer = BytesWriter()
    for word in circuit.gates:
        kind = kind_of(word)
        count: i64 = 1 if kind == KEPT else arity(kind)
        write_i32_le(writer, i32(kind))
        write_i32_le(writer, i32(word >> 6 if kind == KEPT else first_of(word)))
        write_i32_le(writer, i32(first_of(word >> 19) if count > 1 else -1))
        write_i32_le(writer, i32(first_of(word >> 38) if count > 2 else -1))
        if len(writer) >= _CHUNK:
            digest.update(writer.getvalue())
            writer.truncate(0)
    digest.update(writer.getvalue())
    return digest.hexdigest()
