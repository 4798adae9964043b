"""Submit: check a user's decomposition, and enter it in the record book."""

from dataclasses import dataclass
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.fields.algebra import algebra_with
from tcountdb_compute.formats.arrays.tensors import Layout
from tcountdb_compute.records.catalogue import benchmark_named, benchmarks_with
from tcountdb_server.book.compositions import enter
from tcountdb_server.book.starter import load_starter
from tcountdb_server.book.store import Found, Standing, fetch
from tcountdb_server.calls import Backend, RefusedError
from tcountdb_server.workers.tasks import submissions
from tcountdb_server.workers.tasks.tensors import Claim
from tcountdb_storage.inputs import TENSOR, Input, input_named, remember_input

_LONGEST_CREDIT: Final = 500


@dataclass(frozen=True)
class Outcome:
    """What became of one result that a user brought. `subject` says which, in the user's terms."""

    subject: str
    standing: Standing
    name: str = ""
    model: CostModel | None = None
    cost: int = 0
    reason: str = ""


@dataclass(frozen=True)
class Submission:
    """`name` is what it claims to decompose. Without one, the `stem` of a file names it.

    `layouts` are those of the witness and of the tensor.
    """

    content: bytes
    tensor: bytes | None
    layouts: tuple[Layout | None, Layout | None]
    name: str
    stem: str
    model: CostModel | None
    credit: str
    angle_tolerance: float = 0.0


def submit(backend: Backend, given: Submission) -> Outcome:
    credit, name = checked_credit(given.credit), given.name or given.stem
    try:
        examined = backend.workers.run(
            submissions.submitted,
            given.content,
            given.tensor,
            given.layouts,
            name,
            given.model,
            given.angle_tolerance,
            backend.limits,
        )
        if (
            not given.name
            and not benchmark_named(name)
            and _is_taken(backend, name, examined.claim)
        ):
            name = ""
        return admit(backend, "", name, examined, "submitted", credit)
    except CheckError as error:
        raise RefusedError(f"the witness is refused: {error}") from None


def admit(
    backend: Backend,
    subject: str,
    name: str,
    examined: submissions.Examined,
    method: str,
    credit: str,
) -> Outcome:
    """A tensor that is no benchmark's is listed under `name`, which must be free or its own."""
    claim, benchmark = examined.claim, benchmark_named(name)
    listed = benchmark.name if benchmark else benchmark_names(claim)
    if not benchmark and _is_taken(backend, name, claim):
        raise CheckError(f"it does not decompose the input that is named '{name}'")
    others = {key for each in benchmarks_with(claim.hash) for key in each.tensors} - {claim.hash}
    load_starter(backend, others, claim.model)
    rivals = [claims[0].cost for claims in fetch(backend, others, claim.model).values()]
    (standing,) = enter(backend, [Found(claim, method, credit=credit)])
    if standing is Standing.RECORD and any(cost <= claim.cost for cost in rivals):
        standing = Standing.KEPT  # another compilation of the benchmark does as well
    if not listed:
        with backend.database.writing() as connection:
            named = Input(name, TENSOR, claim.hash, examined.width, examined.basis)
            remember_input(connection, named)
    return Outcome(subject, standing, listed or name or claim.hash[:12], claim.model, claim.cost)


def _is_taken(backend: Backend, name: str, claim: Claim) -> bool:
    with backend.database.reading() as connection:
        holder = input_named(connection, name) if name else None
    return holder is not None and holder.hash != claim.hash


def benchmark_names(claim: Claim) -> str:
    """Several benchmarks can have one tensor."""
    names = [benchmark.name for benchmark in benchmarks_with(claim.hash)]
    algebra = None if names else algebra_with(claim.hash, claim.dimension, claim.entries)
    return algebra.name if algebra else ", ".join(names)


def checked_credit(credit: str) -> str:
    if len(credit) > _LONGEST_CREDIT or "\0" in credit:
        raise InputError(f"a credit is text of at most {_LONGEST_CREDIT} characters")
    return credit
