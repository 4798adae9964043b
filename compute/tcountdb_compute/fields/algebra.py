"""The products of which a field's multiplication is composed."""

from dataclasses import dataclass
from functools import cache
from typing import Final

from tcountdb_compute.cp.terms import Term
from tcountdb_compute.fields.field import Field, standard_field
from tcountdb_compute.gf2.vectors import ones
from tcountdb_compute.waring.tensor import SignatureTensor, tensor_of_entries

LARGEST_ALGEBRA: Final = 128  # bits of an element


@dataclass(frozen=True, order=True)
class Algebra:
    """Power series in t over GF(2^degree), cut off at t^order. With order 1 it is the field.

    An element holds its coefficients side by side, the constant lowest. The tensor has the
    registers a, b and c, and is the bit-by-bit pairing of a * b with c.
    """

    degree: int
    order: int = 1

    @property
    def size(self) -> int:
        """The bits of one element."""
        return self.degree * self.order

    @property
    def field(self) -> Field:
        return standard_field(self.degree)

    @property
    def name(self) -> str:
        return f"gf2^{self.degree}_{'mult' if self.order == 1 else f'series_{self.order}'}"

    def coefficients(self, element: int) -> list[int]:
        mask = (1 << self.degree) - 1
        return [element >> shift & mask for shift in range(0, self.size, self.degree)]

    def multiply(self, first: int, second: int) -> int:
        field, product = self.field, 0
        others = self.coefficients(second)
        for power, own in enumerate(self.coefficients(first)):
            for other_power, other in enumerate(others[: self.order - power]):
                product ^= field.multiply(own, other) << (power + other_power) * self.degree
        return product

    def terms(self) -> list[Term]:
        """The schoolbook product."""
        size = self.size
        return [
            (1 << i, 1 << size + j, product << 2 * size)
            for i in range(size)
            for j in range(size)
            if (product := self.multiply(1 << i, 1 << j))
        ]

    def tensor(self) -> SignatureTensor:
        entries = [
            (a.bit_length() - 1, b.bit_length() - 1, k) for a, b, c in self.terms() for k in ones(c)
        ]
        return tensor_of_entries(entries, 3 * self.size)


def algebra_with(content_hash: str, dimension: int, entries: bytes) -> Algebra | None:
    """The algebra whose tensor this very one is."""
    size = dimension // 3
    first = b"".join((size * register).to_bytes(2, "little") for register in range(3))
    if dimension % 3 or size > LARGEST_ALGEBRA or not entries.startswith(first):  # 1 * 1 = 1
        return None
    algebras = (Algebra(size // order, order) for order in range(1, size + 1) if size % order == 0)
    return next((algebra for algebra in algebras if hash_of(algebra) == content_hash), None)


@cache
def hash_of(algebra: Algebra) -> str:
    return algebra.tensor().hash()
