"""Reading tensors, and checking their decompositions."""

from dataclasses import dataclass

from tcountdb_compute.errors import CheckError
from tcountdb_compute.formats.tensors import Layout, read_tensor
from tcountdb_compute.gf2.packing import unpack
from tcountdb_compute.limits import Limits
from tcountdb_compute.verify.decompositions import check_bound, check_hash, check_waring
from tcountdb_compute.waring.target import Target, make_target
from tcountdb_compute.waring.tensor import Embedding


@dataclass(frozen=True)
class Source:
    """A request's tensor: as it came, and as a target."""

    dimension: int
    entries: bytes
    target: Target
    embedding: Embedding


@dataclass(frozen=True)
class WaringClaim:
    """That these factors decompose this tensor at this cost, and none goes below the bound."""

    hash: str
    dimension: int
    entries: bytes
    lower_bound: int
    cost: int
    factors: bytes


def read(content: bytes, layout: Layout | None, key: str, limits: Limits) -> Source:
    tensor, parities = read_tensor(content, layout, key, limits)
    return Source(tensor.dimension, tensor.to_bytes(), *make_target(tensor, parities))


def lift(source: Source, parities: list[int]) -> list[int]:
    """The target's decomposition in the request's coordinates, checked there."""
    lifted = source.embedding.lift(parities)
    check_waring(source.dimension, source.entries, lifted)
    return lifted


def faults(claims: list[WaringClaim]) -> list[str]:
    """For each claim, why the checker rejects it, or the empty string."""
    return [_fault(claim) for claim in claims]


def _fault(claim: WaringClaim) -> str:
    parities = unpack(claim.factors, claim.dimension)
    try:
        if len(parities) != claim.cost:
            raise CheckError(f"the cost is {len(parities)}, not {claim.cost}")
        check_hash(claim.hash, claim.dimension, claim.entries)
        check_waring(claim.dimension, claim.entries, parities)
        check_bound(claim.dimension, claim.entries, claim.lower_bound)
    except CheckError as error:
        return str(error)
    return ""
