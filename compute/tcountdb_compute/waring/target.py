"""A tensor to decompose, in the form under which it is stored."""

import hashlib
from dataclasses import dataclass

from tcountdb_compute.waring.tensor import Embedding, SignatureTensor, compress


@dataclass(frozen=True)
class Target:
    """A signature tensor with no unused direction. `start` is some decomposition of it."""

    hash: str
    dimension: int
    entries: bytes
    lower_bound: int
    start: list[int]


def make_target(tensor: SignatureTensor, parities: list[int]) -> tuple[Target, Embedding]:
    """The target of a tensor that the parities decompose, and the way back from it."""
    small, embedding = compress(tensor)
    entries = small.to_bytes()
    content_hash = hashlib.sha256(small.dimension.to_bytes(4, "little") + entries).hexdigest()
    start = embedding.project(parities)
    return Target(content_hash, small.dimension, entries, small.lower_bound(), start), embedding
