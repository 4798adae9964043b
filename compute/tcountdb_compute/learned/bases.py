"""Changes of basis. Each is the list of the images of the unit vectors."""

from random import Random

from tcountdb_compute.gf2.span import Span, invert


def permutation(size: int, random: Random) -> list[int]:
    return [1 << place for place in random.sample(range(size), size)]


def random_basis(size: int, random: Random) -> list[int]:
    """A few row operations from a permutation, or with many of them any basis at all."""
    images = permutation(size, random)
    for _ in range(int(size ** random.uniform(0, 2)) if size > 1 else 0):
        one, other = random.sample(range(size), 2)
        images[one] ^= images[other]
    return images


def basis_among(vectors: list[int], size: int, random: Random) -> list[int]:
    """One that takes as many of the vectors as it can to unit vectors."""
    span = Span()
    candidates = random.sample(vectors, len(vectors)) + permutation(size, random)
    chosen = [vector for vector in candidates if span.add(vector)]
    return invert(random.sample(chosen, size))
