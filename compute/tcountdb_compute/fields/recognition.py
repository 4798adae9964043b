"""Recognising field multiplication under any polynomial and in any basis."""

from itertools import islice
from typing import Final

from tcountdb_compute.fields.centroid import Centroid, orbit
from tcountdb_compute.fields.field import Field, standard_field
from tcountdb_compute.fields.polynomials import first_relation, is_irreducible
from tcountdb_compute.gf2.span import Span, invert, rank
from tcountdb_compute.gf2.vectors import combine, transpose
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.tensor import SignatureTensor

_TRIES: Final = 24  # at least half the elements of a field generate it


def why_no_multiplier(tensor: SignatureTensor, degree: int) -> str:
    """A quick reason why a tensor with no unused direction is not the field's, if there is one."""
    size = tensor.dimension
    if size != 3 * degree:
        return f"it uses {size} directions, not {3 * degree}"
    if any(tensor.quadratic_part()):
        return "it has a quadratic part"
    random = Random(0)
    for direction in [*(1 << place for place in range(0, size, degree)), random.vector(size) | 1]:
        if (found := rank(tensor.contraction(direction))) != 2 * degree:
            return f"a contraction has rank {found}, and every one of the field's has {2 * degree}"
    return ""


def multiplier_basis(tensor: SignatureTensor, centroid: Centroid) -> list[int] | None:
    """Where the unit parities of the standard multiplier would go. The caller checks that they do.

    Over its centroid the tensor is a determinant in three dimensions, so any basis will serve.
    """
    size, degree = tensor.dimension, centroid.dimension
    if size != 3 * degree:
        return None
    for _ in range(_TRIES):
        generator = centroid.random_element()
        modulus = first_relation(orbit(1, generator))
        if not is_irreducible(modulus):
            return None
        if modulus.bit_length() > degree:
            break
    if modulus.bit_length() != degree + 1:
        return None
    field = Field(modulus)
    powers = field.powers(field.root_of(standard_field(degree).modulus), degree)
    span, directions = Span(), []
    for unit in (1 << index for index in range(size)):
        if span.reduce(unit):
            line = list(islice(orbit(unit, generator), degree))
            directions += [combine(power, line) for power in powers]
            if not all(span.add(vector) for vector in line):
                return None
    products = tensor.contraction(directions[degree])
    inputs = transpose(invert(directions), size)[: 2 * degree]
    return inputs + [combine(direction, products) for direction in directions[:degree]]
