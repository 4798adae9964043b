"""Seeded random inputs."""

import io
import random

import numpy as np
from qiskit import QuantumCircuit

from tcountdb_compute.circuit import gates as g


def random_circuit(seed, qubits, length, hadamards=3):
    """Rich in Toffolis and poor in Hadamards, so that there is much to save and few ancillas."""
    chance = random.Random(seed)
    sizes = {
        "t": 1,
        "tdg": 1,
        "s": 1,
        "x": 1,
        "y": 1,
        "cx": 2,
        "cz": 2,
        "cs": 2,
        "swap": 2,
        "ccz": 3,
    }
    names = [name for name in [*sizes, "cx", "t", "ccz", "ccz"] if sizes[name] <= qubits]
    turning = [name for name, size in (("h", 1), ("sx", 1), ("ccx", 3)) if size <= qubits]
    chosen = chance.choices(names, k=length) + chance.choices(turning, k=hadamards)
    chance.shuffle(chosen)
    circuit = QuantumCircuit(qubits)
    for name in chosen:
        size = sizes.get(name, 3 if name == "ccx" else 1)
        getattr(circuit, name)(*chance.sample(range(qubits), size))
    return circuit


def random_gates(seed, wires, length, kinds):
    chance = random.Random(seed)
    sizes = {g.CX: 2, g.CZ: 2, g.CCZ: 3}
    kinds = [kind for kind in kinds if sizes.get(kind, 1) <= wires]
    return [
        (kind, *chance.sample(range(wires), sizes.get(kind, 1)), g.NONE, g.NONE)[:4]
        for kind in chance.choices(kinds, k=length)
    ]


CLIFFORD = [g.H, g.H, g.X, g.S, g.Z, g.SDG, g.CX, g.CX, g.CZ]
CLIFFORD_T = [*CLIFFORD, g.T, g.TDG, 3, 5]


def random_parities(seed, count, width):
    chance = random.Random(seed)
    return [chance.getrandbits(width) for _ in range(count)]


def matrix_of(rows, width):
    bits = [[row >> column & 1 for column in range(width)] for row in rows]
    return np.array(bits, dtype=np.uint8).reshape(len(rows), width)


def dense_tensor(matrix):
    matrix = np.asarray(matrix, dtype=np.float32)
    pairs = (matrix[:, :, None] * matrix[:, None, :]).reshape(len(matrix), matrix.shape[1] ** 2)
    return (matrix.T @ pairs).astype(np.int64).reshape((matrix.shape[1],) * 3) % 2


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def random_two_qubit_gates(seed, t_gates, wires=2):
    """Dense in Hadamards, so that few T gates merge."""
    chance = random.Random(seed)
    gates = []
    for _ in range(t_gates):
        wire = chance.randrange(wires)
        gates += random_gates(chance.random(), wires, 3, CLIFFORD)
        gates += [g.single(g.H, wire), g.single(g.T, wire)]
    return gates
