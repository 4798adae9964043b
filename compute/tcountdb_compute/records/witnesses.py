"""Decompositions that others bring: reading one, and deciding what it is a record of."""

from dataclasses import dataclass

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.gadgets import group_runs
from tcountdb_compute.cp.terms import Term, cleaned, expand
from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.fields.recognition import why_no_multiplier
from tcountdb_compute.formats.arrays.numpy_files import read_array, rows_of
from tcountdb_compute.formats.arrays.tensors import Layout, read_tensor
from tcountdb_compute.gf2.vectors import odd_ones_out
from tcountdb_compute.limits import Limits
from tcountdb_compute.records.catalogue import Benchmark
from tcountdb_compute.records.forms import Form, standard_form
from tcountdb_compute.verify.decompositions import check_terms
from tcountdb_compute.waring.tensor import SignatureTensor, tensor_of_parities


@dataclass(frozen=True)
class Witness:
    """Variants of one decomposition. They claim `tensor`, or else whatever the first sums to."""

    model: CostModel
    width: int
    variants: list[list[Term]]
    tensor: SignatureTensor | None = None


def read_witness(
    content: bytes, layout: Layout | None, model: CostModel | None, limits: Limits
) -> Witness:
    """A parity matrix, or an array of shape (gates, 3, n). By default the shape gives the cost."""
    limits.check_input_bytes(len(content))
    array = read_array(content, "", limits)
    if array.ndim == 3 and array.shape[1] == 3:
        limits.check_tensor_dimension(array.shape[2])
        rows = rows_of(array)
        terms = [tuple(filter(None, rows[at : at + 3])) for at in range(0, len(rows), 3)]
        return Witness(model or CostModel.TOFFOLI, array.shape[2], [list(filter(None, terms))])
    if array.ndim != 2 or layout not in (None, Layout.ROWS, Layout.COLUMNS):
        raise InputError(
            f"a witness is a parity matrix or has the shape (gates, 3, n), not {array.shape}"
        )
    rows_of(array)
    tensor, terms = read_tensor(content, layout, "", limits)
    return Witness(model or CostModel.T, tensor.dimension, [terms])


def of_parities(variants: list[list[int]], width: int, model: CostModel) -> Witness:
    """With factories, the runs of parities that are a CS or a CCZ count as one."""
    if model is CostModel.TOFFOLI:
        return Witness(model, width, [group_runs(list(filter(None, each))) for each in variants])
    return Witness(model, width, [list(zip(odd_ones_out(each))) for each in variants])


def checked_form(witness: Witness) -> Form:
    """The standard form of the tensor, whose start is the cheapest variant. All must hold."""
    variants = [cleaned(terms) for terms in witness.variants]
    tensor = witness.tensor or tensor_of_parities(expand(variants[0]), witness.width)
    if tensor.dimension != witness.width:
        raise CheckError(f"the witness has {witness.width} wires, the tensor {tensor.dimension}")
    entries = tensor.to_bytes()
    for terms in variants:
        check_terms(tensor.dimension, entries, terms)
    if not entries:
        raise CheckError("the witness sums to the zero tensor")
    return standard_form(tensor, min(variants, key=witness.model.of_terms), witness.model)


def require_tensor_of(benchmark: Benchmark, form: Form) -> None:
    if form.target.hash in benchmark.tensors:
        return
    algebra = benchmark.algebra
    if algebra is None or algebra.order > 1:
        raise CheckError(f"it does not decompose any tensor of {benchmark.name}")
    reason = why_no_multiplier(form.target.tensor(), algebra.degree)
    raise CheckError(
        f"its tensor is not that of field multiplication in GF(2^{algebra.degree}): "
        + (reason or "its centroid is not that field")
    )
