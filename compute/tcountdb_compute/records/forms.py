"""The forms under which a tensor's records are kept, however it was written down."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import Term, cleaned, expand, join, mapped
from tcountdb_compute.fields.algebra import LARGEST_ALGEBRA, Algebra, hash_of
from tcountdb_compute.fields.centroid import Centroid
from tcountdb_compute.fields.recognition import multiplier_basis, why_no_multiplier
from tcountdb_compute.gf2.span import invert, rank
from tcountdb_compute.gf2.vectors import combine, odd_ones_out, transpose
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.records.catalogue import benchmarks_with
from tcountdb_compute.records.wire_order import connected_groups, ordered_wires
from tcountdb_compute.waring.target import Target, make_target
from tcountdb_compute.waring.tensor import SignatureTensor, tensor_of_entries, tensor_of_parities

LARGEST_TO_SPLIT: Final = 96  # dimensions, in a mixed basis; the work grows as their cube


@dataclass(frozen=True)
class Form:
    """A target, and in `basis` the images of its unit parities in some outer tensor.

    If there are `parts`, their images sum to the target.
    """

    target: Target
    basis: list[int]
    algebra: Algebra | None = None
    parts: list["Form"] = field(default_factory=list)

    @classmethod
    def of(cls, target: Target, algebra: Algebra | None = None) -> "Form":
        return cls(target, [1 << place for place in range(target.dimension)], algebra)

    def all(self) -> Iterator["Form"]:
        yield self
        for part in self.parts:
            yield from part.all()

    def inwards(self, terms: list[Term]) -> list[Term]:
        """From a decomposition of the outer tensor, if this form is all of it."""
        return mapped(terms, invert(self.basis))

    def within(self, outer: list[int]) -> "Form":
        return replace(self, basis=[combine(vector, outer) for vector in self.basis])


def assembled(parts: list[Form], known: Mapping[str, list[Term]]) -> list[Term]:
    """The cheapest sum that known decompositions give. In T gates, each cubic part saves one."""
    total: list[Term] = []
    for part in sorted(parts, key=lambda part: part.target.is_cubic):
        target = part.target
        options = [known.get(target.hash, target.start), target.start]
        options += [assembled(part.parts, known)] if part.parts else []
        terms = mapped(min(options, key=target.model.of_terms), part.basis)
        if target.model is CostModel.T and target.is_cubic and total:
            parities = expand(terms)
            if len(parities) % 2 == 0:
                parities = odd_ones_out([parity ^ parities[0] for parity in parities])
            total = list(zip(join(parities, expand(total), 0, 0)))
        else:
            total = cleaned(total + terms)
    return total


def standard_form(tensor: SignatureTensor, terms: list[Term], model: CostModel) -> Form:
    """One form for all orders of the wires, and for a field one for all bases."""
    target, embedding = make_target(tensor, expand(terms), terms, model)
    form = Form(target, embedding.basis)
    if multiplier := as_multiplier(target):
        return multiplier.within(form.basis)
    if benchmarks_with(target.hash):
        return form
    form = _ordered(tensor, expand(terms), terms, model)
    # Removing unused directions leaves another tensor, whose wires have an order of their own.
    return _reordered(form.target).within(form.basis)


def recognise(target: Target) -> list[Form]:
    """The standard multiplier that the target is, its summands, or itself with ordered wires."""
    if multiplier := as_multiplier(target):
        return [multiplier]
    tensor = target.tensor()
    spaces = [[1 << wire for wire in group] for group in connected_groups(tensor)]
    is_small = 0 < target.dimension <= LARGEST_TO_SPLIT
    if len(spaces) == 1 and is_small:
        spaces = Centroid(tensor, Random(0)).summands()
    if len(spaces) > 1 and (parts := _parts(target, spaces)):
        return parts
    return [_reordered(target)] if is_small else []


def as_multiplier(target: Target) -> Form | None:
    """A match counts only if its map takes the target onto the standard tensor, entry by entry."""
    degree, rest = divmod(target.dimension, 3)
    if rest or not target.is_cubic or not 0 < degree <= LARGEST_ALGEBRA:
        return None
    tensor, algebra = target.tensor(), Algebra(degree)
    if why_no_multiplier(tensor, degree):
        return None
    if target.hash == hash_of(algebra):
        return Form.of(target, algebra)
    basis = multiplier_basis(tensor, Centroid(tensor, Random(0)))
    if basis is None or rank(basis) < target.dimension:
        return None
    standard = _image(target, invert(basis)).target
    return Form(standard, basis, algebra) if standard.hash == hash_of(algebra) else None


def _ordered(
    tensor: SignatureTensor, parities: list[int], hints: list[Term], model: CostModel
) -> Form:
    wires = ordered_wires(tensor)
    places = {wire: place for place, wire in enumerate(wires)}
    units = [1 << places[wire] if wire in places else 0 for wire in range(tensor.dimension)]
    entries = [(places[i], places[j], places[k]) for i, j, k in tensor.entries()]
    target, embedding = make_target(
        tensor_of_entries(entries, len(wires)),
        odd_ones_out([combine(parity, units) for parity in parities]),
        mapped(hints, units),
        model,
    )
    return Form(target, embedding.basis).within([1 << wire for wire in wires])


def _reordered(target: Target) -> Form:
    return _ordered(target.tensor(), target.parities, _gates_of(target), target.model)


def _gates_of(target: Target) -> list[Term]:
    return target.hints if target.model is CostModel.T else target.start


def _image(target: Target, images: list[int]) -> Form:
    """The target under the linear map that takes the unit parities to these."""
    parities = odd_ones_out([combine(parity, images) for parity in target.parities])
    tensor = tensor_of_parities(parities, target.dimension)
    image, embedding = make_target(
        tensor, parities, mapped(_gates_of(target), images), target.model
    )
    return Form(image, embedding.basis)


def _parts(target: Target, spaces: list[list[int]]) -> list[Form]:
    """The tensor on each space of directions. Empty unless they sum to it."""
    size = target.dimension
    duals = transpose(invert([direction for space in spaces for direction in space]), size)
    parts: list[Form] = []
    for space in spaces:
        own, duals = duals[: len(space)], duals[len(space) :]
        part = _image(target, [combine(coordinates, own) for coordinates in transpose(space, size)])
        if target.model.of_terms(part.target.start) > part.target.lower_bound:
            part = replace(part, parts=recognise(part.target))
        parts.append(part)
    parities = [combine(parity, part.basis) for part in parts for parity in part.target.parities]
    return parts if tensor_of_parities(parities, size).hash() == target.hash else []
