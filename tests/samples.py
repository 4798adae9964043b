"""Seeded random inputs."""

import functools
import io
import itertools
import operator
import random

import numpy as np
from qiskit import QuantumCircuit

from tcountdb_compute.circuit import gates as g
from tcountdb_compute.cp.terms import cleaned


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


def random_terms(seed, count, width, pool=9, sizes=(3,)):
    """Factors come from a small pool, so that terms share some."""
    chance = random.Random(seed)
    factors = [chance.getrandbits(width) for _ in range(pool)]
    return cleaned([tuple(chance.sample(factors, chance.choice(sizes))) for _ in range(count)])


def dense_of_terms(terms, width):
    """From the definition, with no use of the code under test."""
    points = [
        functools.reduce(operator.xor, chosen)
        for term in terms
        for size in range(1, len(term) + 1)
        for chosen in itertools.combinations(term, size)
    ]
    return dense_tensor(matrix_of(points, width))


def field_terms(modulus):
    degree = modulus.bit_length() - 1
    powers = [1]
    for _ in range(2 * degree):
        powers.append(min(2 * powers[-1], 2 * powers[-1] ^ modulus))
    pairs = itertools.product(range(degree), repeat=2)
    return [(1 << i, 1 << degree + j, powers[i + j] << 2 * degree) for i, j in pairs]
