"""What a wide circuit does to every basis state, in exact arithmetic and with bounded work.

The circuit is held as a sum over paths, |x> -> sum_y exp(i phase(x, y)) |wires(x, y)>, up to a
positive factor. Each Hadamard adds a variable y, and two identities sum variables away again
(Amy, "Towards large-scale functional verification of universal quantum circuits"). They are not
complete, so there may be no answer; but an answer is a proof.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

from tcountdb_compute.formats.circuits.gates.elementary import Elementary

# A sum modulo 2 of monomials, each the bit mask of its variables. The mask 0 is the constant 1.
Polynomial = set[int]


class BasisMap(NamedTuple):
    """|x> -> exp(2 pi i phase(x)) |wires(x)>. `phase` holds the coefficient of each monomial."""

    wires: list[Polynomial]
    phase: dict[int, Fraction]


class _OutOfWorkError(Exception):
    pass


def basis_map(gates: list[Elementary], qubits: int, work: int) -> BasisMap | None:
    """None if it is not found within `work` operations on monomials."""
    turns = {angle: _turns(angle) for angle in {gate.angle for gate in gates}}
    full_turn = max([8, *(turn.denominator for turn in turns.values())])
    units = {angle: int(turn * full_turn) for angle, turn in turns.items()}
    paths = _PathSum(qubits, full_turn, work)
    try:
        for kind, wires, angle in gates:
            if kind == "h":
                paths.hadamard(wires[0])
            elif kind == "not":
                paths.controlled_not(wires)
            else:
                paths.controlled_phase(wires, units[angle])
        paths.reduce()
    except _OutOfWorkError:
        return None
    if paths.terms_of:
        return None
    return BasisMap(paths.wires, {m: Fraction(c, full_turn) for m, c in paths.phase.items()})


@lru_cache(maxsize=4096)
def _turns(angle: float) -> Fraction:
    """The shortest binary fraction of a turn that is the angle to twelve digits."""
    mantissa, exponent = math.frexp(angle / math.tau)
    tolerance = 1e-12 * abs(mantissa) / max(1.0, abs(angle) / 10)
    scale = 1
    while abs(round(mantissa * scale) / scale - mantissa) > tolerance:
        scale *= 2
    return Fraction(round(mantissa * scale), scale) * Fraction(2) ** exponent


def _variables(mask: int) -> Iterator[int]:
    while mask:
        yield mask & -mask
        mask &= mask - 1


class _PathSum:
    """A variable is a one-bit mask: the inputs come first, then the summed ones."""

    def __init__(self, qubits: int, full_turn: int, work: int) -> None:
        self.wires: list[Polynomial] = [{1 << wire} for wire in range(qubits)]
        self.phase: dict[int, int] = {}
        self.terms_of: dict[int, set[int]] = {}  # for each summed variable, its part of `phase`
        self._qubits = qubits
        self._full_turn = full_turn
        self._work = work
        self._summed = 0
        self._changed = 0  # the summed variables that may have become removable
        self._open: dict[int, int] = {}  # the summed variables of each wire that has some

    def hadamard(self, wire: int) -> None:
        taken = self._summed | (1 << self._qubits) - 1
        fresh = ~taken & taken + 1
        self._summed |= fresh
        self.terms_of[fresh] = set()
        self._add_phase({monomial | fresh for monomial in self.wires[wire]}, self._full_turn // 2)
        self._set_wire(wire, {fresh})
        self.reduce()

    def controlled_not(self, wires: tuple[int, ...]) -> None:
        self._set_wire(wires[-1], self.wires[wires[-1]] ^ self._conjunction(wires[:-1]))

    def controlled_phase(self, wires: tuple[int, ...], angle: int) -> None:
        self._add_phase(self._conjunction(wires), angle)

    def reduce(self) -> None:
        while self._changed & self._summed:
            self._spend(len(self._open))
            closed = self._changed & self._summed & ~reduce(or_, self._open.values(), 0)
            if not closed:
                break
            variable = closed & -closed
            self._changed ^= variable
            self._sum_over(variable)

    def _sum_over(self, variable: int) -> None:
        """Remove a variable y that is on no wire, if its phase is pi y Q or pi y (Q + 1/2)."""
        half, quarter = self._full_turn // 2, self._full_turn // 4
        terms = self.terms_of[variable]
        self._spend(len(terms) // 8)
        alone = self.phase.get(variable, 0)
        if alone % quarter or any(self.phase[term] != half for term in terms if term != variable):
            return
        factor = {term ^ variable for term in terms if term != variable}
        factor |= {0} if alone >= half else set()
        if alone % half:  # 1 + i (-1)^Q = sqrt(2) exp(i pi / 4) (-i)^Q
            self._remove(variable)
            self._add_term(0, quarter // 2)
            self._add_phase(factor, -quarter)
        elif not factor:
            self._remove(variable)
        elif solvable := self._linear_variables(factor):  # 1 + (-1)^Q leaves the paths with Q = 0
            self._remove(variable)
            other = min(_variables(solvable), key=lambda each: len(self.terms_of[each]))
            self._substitute(other, factor - {other})

    def _linear_variables(self, polynomial: Polynomial) -> int:
        products = reduce(or_, (term for term in polynomial if term & term - 1), 0)
        return reduce(or_, polynomial, 0) & ~products & self._summed

    def _remove(self, variable: int) -> dict[int, int]:
        """Drop the variable and its part of the phase, which is returned."""
        terms = {term: self.phase[term] for term in self.terms_of[variable]}
        for term, angle in terms.items():
            self._add_term(term, -angle)
        del self.terms_of[variable]
        self._summed ^= variable
        return terms

    def _substitute(self, variable: int, value: Polynomial) -> None:
        for term, angle in self._remove(variable).items():
            self._add_phase(self._product({term ^ variable}, value), angle)
        for wire in [wire for wire, held in self._open.items() if held & variable]:
            terms = {term for term in self.wires[wire] if term & variable}
            replaced = self._product({term ^ variable for term in terms}, value)
            self._set_wire(wire, (self.wires[wire] - terms) ^ replaced)

    def _set_wire(self, wire: int, value: Polynomial) -> None:
        self._spend(len(value) // 4 + 1)
        self.wires[wire] = value
        self._changed |= self._open.pop(wire, 0)
        if held := reduce(or_, value, 0) & self._summed:
            self._open[wire] = held

    def _conjunction(self, wires: tuple[int, ...]) -> Polynomial:
        return reduce(self._product, [self.wires[wire] for wire in wires]) if wires else {0}

    def _product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        self._spend(len(left) * len(right))
        product: Polynomial = set()
        for first in left:
            for second in right:
                product ^= {first | second}
        return product

    def _add_phase(self, condition: Polynomial, angle: int) -> None:
        """Add the angle where the condition is 1. As whole numbers, a xor b = a + b - 2ab."""
        full_turn = self._full_turn
        if 2 * angle % full_turn == 0:
            terms = dict.fromkeys(condition, angle)
        else:
            terms = {}
            for monomial in condition:
                self._spend(len(terms))
                for term, value in [*terms.items()]:
                    if carry := -2 * value % full_turn:
                        terms[term | monomial] = terms.get(term | monomial, 0) + carry
                terms[monomial] = terms.get(monomial, 0) + angle
        self._spend(len(terms))
        for term, value in terms.items():
            self._add_term(term, value)

    def _add_term(self, term: int, angle: int) -> None:
        total = (self.phase.pop(term, 0) + angle) % self._full_turn
        if total:
            self.phase[term] = total
        self._changed |= term
        for variable in _variables(term & self._summed):
            if total:
                self.terms_of[variable].add(term)
            else:
                self.terms_of[variable].discard(term)

    def _spend(self, work: int) -> None:
        self._work -= work
        if self._work < 0:
            raise _OutOfWorkError
