"""The T gates of a quadratic function: the fewest up to seven qubits, and searched for beyond."""

import math
import time
from collections.abc import Callable
from itertools import combinations
from typing import Final, NamedTuple

from tcountdb_compute.gf2.span import kernel
from tcountdb_compute.gf2.vectors import combine, odd_ones_out, ones, weight
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.logic.phases import CellPhases, phase_of_parity
from tcountdb_compute.logic.quadratic import Function
from tcountdb_compute.waring.attempt import kicked, varied_attempt
from tcountdb_compute.waring.exact import MOST_QUBITS, lightest

_QUICK_DESCENTS: Final = 40
_WORK_PER_DESCENT: Final = 20_000_000


class Entry(NamedTuple):
    """If it `is_proved`, no cell of the function has fewer T gates."""

    parities: tuple[int, ...]
    is_proved: bool


def solve(function: Function) -> Entry:
    if not function.outputs:
        return Entry((), True)
    found = search(function, None, 0, lambda descents: descents >= _QUICK_DESCENTS)
    if function.qubits > MOST_QUBITS:
        return Entry(tuple(sorted(found)), False)
    return Entry(tuple(sorted(fewer_parities(function, len(found)) or found)), True)


def fewer_parities(function: Function, known: int) -> list[int] | None:
    """An optimum, if that is below the known count."""
    phases = CellPhases(function)
    columns = [phases.beyond_repair(phase_of_parity(p)) for p in range(1 << function.qubits)]
    return lightest(columns, phases.beyond_repair(phases.wanted), known)


def improve(function: Function, entry: Entry, seed: int, seconds: float) -> Entry:
    deadline = time.time() + seconds
    found = search(function, list(entry.parities), seed, lambda _: time.time() >= deadline)
    return Entry(tuple(sorted(found)), False) if len(found) < len(entry.parities) else entry


def search(
    function: Function, start: list[int] | None, seed: int, stops: Callable[[int], bool]
) -> list[int]:
    """TODD descents, between which the tensor moves by a don't-care."""
    phases, random = CellPhases(function), Random(seed)
    best = start or _telescope(function)
    if phases.beyond_repair(phases.shortfall(best)):
        best = _spelled(list(phases.wanted))
    moves = _dont_cares(phases)
    # Sylvester's inequality gives this bound, since the quadratic part lies on the inputs.
    enough = function.inputs + 2 * len(function.outputs)
    descents = 0
    while len(best) > enough and not stops(descents):
        descents += 1
        trial = kicked(best, random) if random.below(2) else best
        for _ in range(random.below(4) if moves else 0):
            trial = odd_ones_out(trial + moves[random.below(len(moves))])
        attempt = varied_attempt(trial, function.qubits, random, greedy=False)
        attempt.advance(_WORK_PER_DESCENT, math.inf, enough)
        if len(attempt.decomposition()) <= len(best):
            best = attempt.decomposition()
    return best


def _telescope(function: Function) -> list[int]:
    """2n + 2 parities for x0 x1 + x2 x3 + ... Only promises can make their phase right."""
    parities, corner = list[int](), 1 << function.inputs
    for first in range(0, function.inputs - 1, 2):
        parities += [corner ^ 2 << first, corner ^ 3 << first]
        corner ^= 1 << first
    return [*parities, corner, 1 << function.inputs]


def _spelled(monomials: list[int]) -> list[int]:
    """Parities whose signature is these monomials, of degree three at most."""
    return odd_ones_out(
        [
            combine(choice, [1 << wire for wire in ones(monomial)])
            for monomial in monomials
            for choice in range(1 << weight(monomial))
        ]
    )


def _dont_cares(phases: CellPhases) -> list[list[int]]:
    """Sets of parities that can be added to a cell's own."""
    signatures = [phases.signature(phases.phase_of_repair(gate)) for gate in phases.repairs]
    quartic = sum(1 << place for place, each in enumerate(phases.monomials) if weight(each) > 3)
    sums = (combine(choice, signatures) for choice in kernel([s & quartic for s in signatures]))
    moves = [[phases.monomials[place] for place in ones(each)] for each in sums if each]
    for size in (2, 3):
        for wires in combinations(range(phases.function.qubits), size):
            if not phases.can_occur(monomial := sum(1 << wire for wire in wires)):
                moves.append([monomial])
    return [_spelled(move) for move in moves]
