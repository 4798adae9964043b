"""Basis change optimisation: look for the basis in which the tensor has the lightest monomials.

Section 4 of Khoruzhii, Gelss and Pokutta. A move adds coordinate i of every parity to coordinate j,
which adds slice i of the tensor to slice j. Every monomial is then one T, CS or CCZ gate.
"""

from typing import final

from librt.time import time
from mypy_extensions import i64

from tcountdb_compute.cp.terms import Term
from tcountdb_compute.gf2.matrix import zeros
from tcountdb_compute.gf2.span import Span
from tcountdb_compute.gf2.vectors import ones, weight
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.tensor import tensor_of_parities


@final
class Polynomial:
    """`cubic[k * size + l]`, for k < l, marks the third variables of the monomials with k and l.

    `quadratic[i]` marks those that share a CS with i. `basis` leads back to the first coordinates.
    """

    def __init__(
        self, cubic: dict[int, int], quadratic: list[int], linear: int, basis: list[int]
    ) -> None:
        self.size = len(basis)
        self.cubic = cubic
        self.quadratic = quadratic
        self.linear = linear
        self.basis = basis

    def __reduce__(self) -> tuple[object, ...]:
        return Polynomial, (self.cubic, self.quadratic, self.linear, self.basis)

    def terms(self) -> list[Term]:
        basis = self.basis
        terms: list[Term] = [(basis[i],) for i in ones(self.linear)]
        for i, row in enumerate(self.quadratic):
            terms += [(basis[i], basis[j]) for j in ones(row) if j > i]
        for key, thirds in self.cubic.items():
            i, j = key // self.size, key % self.size
            terms += [(basis[i], basis[j], basis[k]) for k in ones(thirds) if k > j]
        return terms

    def toggle_cubic(self, i: int, j: int, k: int) -> None:
        self._toggle_third(i, j, k)
        self._toggle_third(i, k, j)
        self._toggle_third(j, k, i)

    def toggle_quadratic(self, i: int, j: int) -> None:
        self.quadratic[i] ^= 1 << j
        self.quadratic[j] ^= 1 << i

    def _key(self, i: int, j: int) -> int:
        return i * self.size + j if i < j else j * self.size + i

    def _toggle_third(self, i: int, j: int, k: int) -> None:
        key = self._key(i, j)
        thirds = self.cubic.pop(key, 0) ^ (1 << k)
        if thirds:
            self.cubic[key] = thirds

    def moved(self, i: int, j: int) -> "Polynomial":
        new = Polynomial(dict(self.cubic), list(self.quadratic), self.linear, list(self.basis))
        new.basis[i] ^= self.basis[j]
        for k in range(self.size):
            if k != i and k != j:
                for other in ones(self.cubic.get(self._key(i, k), 0)):
                    if other > k and other != j:
                        new.toggle_cubic(j, k, other)
        for k in ones(self.quadratic[i]):
            if k != j:
                new.toggle_cubic(i, j, k)
                new.toggle_quadratic(j, k)
        if (self.linear >> i) & 1:
            new.toggle_quadratic(i, j)
            new.linear ^= 1 << j
        return new

    def changes(self, t: int, cs: int, ccz: int, limit: int) -> list[tuple[int, int, int]]:
        """Each move that changes the cost by at most `limit`: that change, i and j."""
        size: i64 = self.size
        slices, overlaps = zeros(size), zeros(size * size)
        for key, thirds in self.cubic.items():
            members = ones(thirds)
            for i in members:
                slices[i] += 1
                # A monomial that holds j already is not copied.
                overlaps[size * i + key // self.size] += 1
                overlaps[size * i + key % self.size] += 1
                for j in members:
                    overlaps[size * i + j] += 2
        found: list[tuple[int, int, int]] = []
        cubic_weight: i64 = ccz
        for row in range(size):
            i = int(row)
            plain = not self.quadratic[i] and not (self.linear >> i) & 1
            for column in range(size):
                change = cubic_weight * (slices[row] - overlaps[size * row + column])
                if not plain and row != column:
                    change += self._lower_change(i, int(column), t, cs, ccz)
                if change <= limit and row != column and (slices[row] or not plain):
                    found.append((int(change), i, int(column)))
        return found

    def _lower_change(self, i: int, j: int, t: int, cs: int, ccz: int) -> int:
        partners = self.quadratic[i] & ~(1 << j)
        count = weight(partners)
        change = 0
        if partners:
            change += ccz * (count - 2 * weight(partners & self.cubic.get(self._key(i, j), 0)))
            change += cs * (count - 2 * weight(partners & self.quadratic[j]))
        if (self.linear >> i) & 1:
            change += -cs if (self.quadratic[i] >> j) & 1 else cs
            change += -t if (self.linear >> j) & 1 else t
        return change

    def fingerprint(self) -> int:
        return hash((frozenset(self.cubic.items()), tuple(self.quadratic), self.linear))


def polynomial_of(entries: list[tuple[int, int, int]], basis: list[int]) -> Polynomial:
    polynomial = Polynomial({}, [0] * len(basis), 0, basis)
    for i, j, k in entries:
        if i == k:
            polynomial.linear ^= 1 << i
        elif i == j:
            polynomial.toggle_quadratic(i, k)
        else:
            polynomial.toggle_cubic(i, j, k)
    return polynomial


def in_basis(parities: list[int], preferred: list[int], dimension: int) -> Polynomial:
    """The tensor of the parities, in a basis made of the first independent preferred vectors."""
    span = Span()
    candidates = preferred + [1 << index for index in range(dimension)]
    basis = [vector for vector in candidates if span.add(vector, 1 << span.dimension)]
    tensor = tensor_of_parities([span.label_of(parity) for parity in parities], dimension)
    return polynomial_of(tensor.entries(), basis)


def lighten(
    start: Polynomial,
    weights: tuple[int, int, int, int],
    width: int,
    patience: int,
    random: Random,
    work_limit: int,
    deadline: float,
) -> tuple[Polynomial, int]:
    """The last of the lightest polynomials met, and the work done.

    Greedy for width 1, else a beam search. It ends after `patience` levels that gain nothing.
    """
    _zero, t, cs, ccz = weights
    beam = [(0, start)]
    best_cost, best = beam[0]
    seen = {start.fingerprint()}
    idle = work = 0
    while beam and idle <= patience and work < work_limit and time() < deadline:
        options: list[tuple[int, int, int, int, int]] = []
        for index, (cost, state) in enumerate(beam):
            moves = state.changes(t, cs, ccz, ccz if patience else -1)
            options += [
                (cost + change, random.below(1 << 30), index, i, j) for change, i, j in moves
            ]
            work += 600 * len(state.cubic) + 200 * len(moves) + 30 * state.size * state.size
        following: list[tuple[int, Polynomial]] = []
        for cost, _tie, index, i, j in sorted(options):
            state = beam[index][1].moved(i, j)
            mark = state.fingerprint()
            if mark not in seen:
                seen.add(mark)
                following.append((cost, state))
                if len(following) == width:
                    break
        beam = following
        idle += 1
        if beam and beam[0][0] <= best_cost:
            idle = idle if beam[0][0] == best_cost else 0
            best_cost, best = beam[0]
    return best, work
