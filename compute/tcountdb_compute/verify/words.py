"""Checking a stored two-qubit class: its word, and the minor bound from its definition."""

from itertools import combinations

from tcountdb_compute.errors import CheckError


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
    # Row r is (a[r] + b[r] sqrt2) / sqrt2^len(word).
    a = [[int(row == column) for column in range(6)] for row in range(6)]
    b = [[0] * 6 for _row in range(6)]
    for step in word[::-1]:
        i, j = step >> 3, step & 7
        for row in range(6):
            if row != i and row != j:
                a[row], b[row] = [2 * n for n in b[row]], a[row]
        for part in (a, b):
            sums = [part[i][column] + part[j][column] for column in range(6)]
            part[j] = [part[j][column] - part[i][column] for column in range(6)]
            part[i] = sums
    any_a = any_b = 1 << (2 * len(word))
    for top, middle in combinations(range(5), 2):
        pairs = [
            _subtract(_product(a, b, top, middle, p, q), _product(a, b, top, middle, q, p))
            for p in range(6)
            for q in range(6)
        ]
        for bottom in range(middle + 1, 6):
            x, y = a[bottom], b[bottom]
            for p in range(4):
                for q in range(p + 1, 5):
                    for r in range(q + 1, 6):
                        (s, t), (u, v), (w, z) = (
                            pairs[6 * q + r],
                            pairs[6 * r + p],
                            pairs[6 * p + q],
                        )
                        any_a |= abs(
                            x[p] * s + x[q] * u + x[r] * w + 2 * (y[p] * t + y[q] * v + y[r] * z)
                        )
                        any_b |= abs(
                            x[p] * t + x[q] * v + x[r] * z + y[p] * s + y[q] * u + y[r] * w
                        )
    twos_a, twos_b = (any_a & -any_a).bit_length() - 1, (any_b & -any_b).bit_length() - 1
    return 3 * len(word) - min(2 * twos_a, 2 * twos_b + 1)


def _product(
    a: list[list[int]], b: list[list[int]], i: int, j: int, p: int, q: int
) -> tuple[int, int]:
    return a[i][p] * a[j][q] + 2 * b[i][p] * b[j][q], a[i][p] * b[j][q] + b[i][p] * a[j][q]


def _subtract(x: tuple[int, int], y: tuple[int, int]) -> tuple[int, int]:
    return x[0] - y[0], x[1] - y[1]
