"""Checking a stored two-qubit class: its word, and the minor bound from its definition."""

from itertools import combinations
from typing import Final

from tcountdb_compute.errors import CheckError
from tcountdb_compute.gf2.vectors import lowest
from tcountdb_compute.two_qubit.ring import times

Number = tuple[int, int]  # a + b sqrt2

_TRIPLES: Final = list(combinations(range(6), 3))


def check_word(word: list[int], lower_bound: int, by_minors: bool) -> None:
    """Require a word's steps to be valid and its bound to be possible.

    With `by_minors` the bound must be the exponent of the 3 x 3 minors of the word's product, which
    proves it. A higher bound rests on an exhausted search, which is not repeated.
    """
    for step in word:
        if not (0 <= step >> 3 < 6 and step & 7 < 6 and step >> 3 != step & 7):
            raise CheckError(f"{step} is not a step")
    if lower_bound > len(word) or (len(word) - lower_bound) & 1:
        raise CheckError(f"a word of {len(word)} steps cannot have the bound {lower_bound}")
    exponent = _minor_exponent(word)
    if lower_bound < exponent or (by_minors and lower_bound != exponent):
        raise CheckError(f"the minors give the bound {exponent}, not {lower_bound}")


def _minor_exponent(word: list[int]) -> int:
    """In an orthogonal matrix a minor is its complement up to sign, so row 0 can be in all."""
    rows, exponent = _product(word)
    any_a = any_b = 1 << (2 * exponent)
    for middle in range(1, 5):
        pairs = [_cross(rows[0], rows[middle], p, q) for p in range(6) for q in range(6)]
        for bottom in rows[middle + 1 :]:
            for p, q, r in _TRIPLES:
                s, t = _multiply(bottom[p], pairs[6 * q + r])
                u, v = _multiply(bottom[q], pairs[6 * r + p])
                w, z = _multiply(bottom[r], pairs[6 * p + q])
                any_a |= s + u + w
                any_b |= t + v + z
    return 3 * exponent - min(2 * lowest(any_a), 2 * lowest(any_b) + 1)


def _product(word: list[int]) -> tuple[list[list[Number]], int]:
    """The matrix that the word reduces, times sqrt2 to the power returned with it."""
    rows = [[(int(row == column), 0) for column in range(6)] for row in range(6)]
    exponent = 0
    for step in word[::-1]:
        i, j = step >> 3, step & 7
        sums = [(x[0] + y[0], x[1] + y[1]) for x, y in zip(rows[i], rows[j], strict=True)]
        gaps = [(y[0] - x[0], y[1] - x[1]) for x, y in zip(rows[i], rows[j], strict=True)]
        if any(a & 1 for a, _b in sums):
            rows = [[(b + b, a) for a, b in row] for row in rows]
            rows[i], rows[j] = sums, gaps
            exponent += 1
        else:
            rows[i], rows[j] = [(b, a >> 1) for a, b in sums], [(b, a >> 1) for a, b in gaps]
    return rows, exponent


def _cross(top: list[Number], bottom: list[Number], p: int, q: int) -> Number:
    (a, b), (c, d) = _multiply(top[p], bottom[q]), _multiply(top[q], bottom[p])
    return a - c, b - d


def _multiply(x: Number, y: Number) -> Number:
    return times(x[0], y[0]) + times(x[1] + x[1], y[1]), times(x[0], y[1]) + times(x[1], y[0])
