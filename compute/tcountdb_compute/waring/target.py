"""A tensor to decompose, in the form under which it is stored."""

from dataclasses import dataclass

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.starts import completed
from tcountdb_compute.cp.terms import Term, cleaned
from tcountdb_compute.waring.tensor import (
    Embedding,
    SignatureTensor,
    compress,
    hash_of_entries,
    tensor_of_bytes,
)


@dataclass(frozen=True)
class Target:
    """A signature tensor with no unused direction, under a cost model.

    `parities` and `start` both decompose it, the second as cheaply as is known without a search.
    `hints` are the gates it came from, and may miss a part of it.
    """

    hash: str
    dimension: int
    entries: bytes
    is_cubic: bool  # whether CCZ gates alone can make it
    model: CostModel
    lower_bound: int
    parities: list[int]
    hints: list[Term]
    start: list[Term]

    def tensor(self) -> SignatureTensor:
        return tensor_of_bytes(self.entries, self.dimension)


def make_target(
    tensor: SignatureTensor, parities: list[int], hints: list[Term], model: CostModel
) -> tuple[Target, Embedding]:
    """The target of a tensor that the parities decompose, and the way back from it."""
    small, embedding = compress(tensor)
    entries = small.to_bytes()
    content_hash = hash_of_entries(small.dimension, entries)
    parities = embedding.project(parities)
    hints = cleaned([tuple(embedding.images(list(term))) for term in hints])
    start: list[Term]
    if model is CostModel.T:
        bound, start = small.lower_bound(), [(parity,) for parity in parities]
    else:
        bound, start = small.factory_bound(), completed(hints, parities, small.dimension)
    is_cubic = not any(small.quadratic_part())
    target = Target(
        content_hash, small.dimension, entries, is_cubic, model, bound, parities, hints, start
    )
    return target, embedding
