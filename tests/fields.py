"""Field multiplication as galois computes it, and tensors in other bases."""

from functools import cache

import galois
import numpy as np

from tests.simulation import load, sparse_evolution


@cache
def structure_constants(modulus):
    """Entry (i, j, k) is the coefficient of x^k in x^i x^j."""
    polynomial = galois.Poly.Int(modulus)
    degree = polynomial.degree
    products = [int(galois.Poly.Int(1 << power) % polynomial) for power in range(2 * degree)]
    places = range(degree)
    return np.array([[[products[i + j] >> k & 1 for k in places] for j in places] for i in places])


def field_tensor(modulus):
    """The signature tensor on the registers a, b and c."""
    constants = structure_constants(modulus)
    p = len(constants)
    tensor = np.zeros((3 * p,) * 3, dtype=np.int64)
    tensor[:p, p : 2 * p, 2 * p :] = constants
    orders = [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)]
    return sum(tensor.transpose(order) for order in orders).astype(np.uint8)


def in_random_basis(tensor, seed):
    """The basis is a product of a permutation and two unit triangular matrices."""
    random, size = np.random.default_rng(seed), len(tensor)
    lower, upper = (np.tril(random.integers(0, 2, (size, size)), -1) + np.eye(size) for _ in "lu")
    basis = random.permutation(lower @ upper.T % 2)
    tensor = tensor.astype(float)
    for _ in range(3):
        tensor = np.tensordot(tensor, basis, (0, 0)) % 2
    return tensor.astype(np.uint8)


def direct_sum(*tensors):
    total = np.zeros((sum(map(len, tensors)),) * 3, dtype=np.uint8)
    start = 0
    for tensor in tensors:
        part = slice(start, start := start + len(tensor))
        total[part, part, part] = tensor
    return total


def cubes(witness):
    """The tensor of a parity matrix, or of gates in an array of shape (gates, 3, n)."""
    rows = np.asarray(witness, dtype=float)
    if rows.ndim == 3:
        choices = np.array([[choice >> i & 1 for i in range(3)] for choice in range(1, 8)])
        gates = [np.unique(choices @ gate % 2, axis=0) for gate in rows]
        rows = np.concatenate(gates)
    pairs = rows[:, :, None] * rows[:, None, :]
    return (np.tensordot(pairs, rows, (0, 0)) % 2).astype(np.uint8)


def witness_of(result):
    return (result.parities or result.terms).to_numpy()


def assert_multiplies(text, modulus, global_phase=None, adds=False):
    """On sampled inputs, each with the same phase. With `adds`, c starts at random and not at 0."""
    circuit, polynomial = load(text), galois.Poly.Int(modulus)
    degree, random = polynomial.degree, np.random.default_rng(modulus)
    amplitudes = []
    for a, b, c in random.integers(0, 2**degree, (6, 3)).tolist():
        product = int(galois.Poly.Int(a) * galois.Poly.Int(b) % polynomial)
        start = a | b << degree | adds * c << 2 * degree
        amplitudes.append(sparse_evolution(circuit, start).get(start ^ product << 2 * degree, 0))
    expected = amplitudes[0] if global_phase is None else np.exp(-1j * global_phase)
    assert np.isclose(abs(expected), 1)
    assert np.allclose(amplitudes, expected)
