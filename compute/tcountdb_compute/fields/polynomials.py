"""Polynomials over GF(2), with the coefficient of x^k in bit k."""

from collections.abc import Iterator

from tcountdb_compute.gf2.span import Span
from tcountdb_compute.gf2.vectors import ones


def remainder(polynomial: int, modulus: int) -> int:
    length = modulus.bit_length()
    while polynomial.bit_length() >= length:
        polynomial ^= modulus << (polynomial.bit_length() - length)
    return polynomial


def times(first: int, second: int, modulus: int) -> int:
    product = 0
    for power in ones(second):
        product ^= first << power
    return remainder(product, modulus)


def is_irreducible(polynomial: int) -> bool:
    """Ben-Or's test: x^(2^k) - x is the product of all irreducibles whose degree divides k."""
    power = 0b10
    for _step in range((polynomial.bit_length() - 1) // 2):
        power = times(power, power, polynomial)
        common, rest = polynomial, power ^ 0b10
        while rest:
            common, rest = rest, remainder(common, rest)
        if common != 1:
            return False
    return polynomial > 1


def least_irreducible(degree: int) -> int:
    polynomial = 1 << degree
    while not is_irreducible(polynomial):
        polynomial += 1
    return polynomial


def first_relation(vectors: Iterator[int]) -> int:
    """For the powers of an element, from 1 on, this is its minimal polynomial."""
    span = Span()
    while True:
        vector, power = next(vectors), 1 << span.dimension
        if not span.add(vector, power):
            return span.label_of(vector) ^ power
