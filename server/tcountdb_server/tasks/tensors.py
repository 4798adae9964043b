"""Reading tensors, and checking their decompositions."""

from dataclasses import dataclass
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import Term, expand
from tcountdb_compute.errors import CheckError
from tcountdb_compute.formats.tensors import Layout, read_tensor
from tcountdb_compute.gf2.packing import pack_terms, unpack_terms
from tcountdb_compute.limits import Limits
from tcountdb_compute.verify.decompositions import check_bound, check_hash, check_terms
from tcountdb_compute.waring.target import Target, lift_terms, make_target
from tcountdb_compute.waring.tensor import Embedding

# How a decomposition is stored under each cost model, and the vectors that a term takes.
KINDS: Final = {CostModel.T: "waring", CostModel.TOFFOLI: "cp"}
_SIZES: Final = {CostModel.T: 1, CostModel.TOFFOLI: 3}


@dataclass(frozen=True)
class Source:
    """A request's tensor: as it came, and as a target."""

    dimension: int
    entries: bytes
    target: Target
    embedding: Embedding


@dataclass(frozen=True)
class Claim:
    """That these factors decompose this tensor at this cost, and none goes below the bound."""

    hash: str
    dimension: int
    entries: bytes
    model: CostModel
    lower_bound: int
    cost: int
    factors: bytes


def read(
    content: bytes, layout: Layout | None, key: str, model: CostModel, limits: Limits
) -> Source:
    tensor, terms = read_tensor(content, layout, key, limits)
    return Source(
        tensor.dimension, tensor.to_bytes(), *make_target(tensor, expand(terms), terms, model)
    )


def lift(source: Source, terms: list[Term]) -> list[Term]:
    """The target's decomposition in the request's coordinates, checked there."""
    lifted = lift_terms(source.embedding, terms)
    check_terms(source.dimension, source.entries, lifted)
    return lifted


def factors_of(terms: list[Term], dimension: int, model: CostModel) -> bytes:
    return pack_terms(terms, dimension, _SIZES[model])


def terms_of(factors: bytes, dimension: int, model: CostModel) -> list[Term]:
    return unpack_terms(factors, dimension, _SIZES[model])


def faults(claims: list[Claim]) -> list[str]:
    """For each claim, why the checker rejects it, or the empty string."""
    return [_fault(claim) for claim in claims]


def _fault(claim: Claim) -> str:
    terms = terms_of(claim.factors, claim.dimension, claim.model)
    try:
        check_hash(claim.hash, claim.dimension, claim.entries)
        check_terms(claim.dimension, claim.entries, terms)
        if claim.model.of_terms(terms) != claim.cost:
            raise CheckError(f"the cost is {claim.model.of_terms(terms)}, not {claim.cost}")
        check_bound(
            claim.dimension, claim.entries, claim.lower_bound, claim.model is CostModel.TOFFOLI
        )
    except CheckError as error:
        return str(error)
    return ""
