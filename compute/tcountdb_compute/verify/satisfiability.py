"""Deciding by SAT whether a small tensor has a Waring decomposition of some length."""

from collections.abc import Callable
from importlib.util import find_spec
from itertools import combinations
from typing import Final

import numpy as np

MOST_PARITIES: Final = 20  # in the decomposition that is to be proved optimal
_CONFLICTS_PER_STEP: Final = 2000


class UndecidedError(Exception):
    """The solver was stopped."""


def has_solver() -> bool:
    return find_spec("pysat") is not None


def shorter_than(
    dimension: int, entries: bytes, count: int, stops: Callable[[int], bool]
) -> list[int] | None:
    """A decomposition with fewer parities than `count`, or None if there is none.

    `stops` is asked from time to time, with the conflicts so far.
    """
    from pysat.solvers import Cadical195

    monomials = {frozenset(each) for each in np.frombuffer(entries, "<u2").reshape(-1, 3).tolist()}
    length = count - 1
    if length > 0 and length % 2 == 0 and all(len(monomial) == 3 for monomial in monomials):
        length -= 1  # an even set with no quadratic part can be shifted onto the origin
    if length <= 0:
        return None if monomials or length < 0 else []
    formula = _Formula(dimension, length, monomials)
    with Cadical195(bootstrap_with=formula.clauses) as solver:
        conflicts = 0
        while not stops(conflicts):
            solver.conf_budget(_CONFLICTS_PER_STEP)
            verdict = solver.solve_limited()
            if verdict is not None:
                return formula.parities(set(solver.get_model())) if verdict else None
            conflicts += _CONFLICTS_PER_STEP
    raise UndecidedError


class _Formula:
    """A variable for each bit of each parity. Zero parities fill up a shorter decomposition."""

    def __init__(self, dimension: int, length: int, monomials: set[frozenset[int]]) -> None:
        self.clauses: list[list[int]] = []
        self._variables = 0
        self._rows = [[self._fresh() for _ in range(dimension)] for _ in range(length)]
        products = {(i,): [row[i] for row in self._rows] for i in range(dimension)}
        columns: dict[tuple[int, ...], list[int]] = dict(products.items())
        for size in (2, 3):
            for wires in combinations(range(dimension), size):
                factors = zip(columns[wires[:-1]], columns[wires[-1:]], strict=True)
                columns[wires] = [self._product(first, second) for first, second in factors]
        for wires, column in columns.items():
            total = column[0]
            for bit in column[1:]:
                total = self._sum(total, bit)
            self.clauses.append([total if frozenset(wires) in monomials else -total])
        for above, below in zip(self._rows, self._rows[1:], strict=False):
            self._require_falling(above, below)

    def parities(self, true: set[int]) -> list[int]:
        rows = (sum(1 << i for i, bit in enumerate(row) if bit in true) for row in self._rows)
        return [row for row in rows if row]

    def _fresh(self) -> int:
        self._variables += 1
        return self._variables

    def _product(self, first: int, second: int) -> int:
        both = self._fresh()
        self.clauses += [[-both, first], [-both, second], [both, -first, -second]]
        return both

    def _sum(self, first: int, second: int) -> int:
        odd = self._fresh()
        self.clauses += [[-odd, first, second], [-odd, -first, -second]]
        self.clauses += [[odd, -first, second], [odd, first, -second]]
        return odd

    def _require_falling(self, above: list[int], below: list[int]) -> None:
        """Equal parities cancel, so only zero may repeat."""
        equal = self._fresh()  # in the bits so far
        self.clauses.append([equal])
        for high, low in zip(above, below, strict=True):
            still = self._fresh()
            self.clauses += [[-equal, high, -low], [-equal, high, still], [-equal, -low, still]]
            equal = still
        self.clauses += [[-equal, -bit] for bit in above]
