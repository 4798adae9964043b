"""First decompositions into terms, of a tensor that came with none or with a rough one."""

from tcountdb_compute.cp.gadgets import find_gadgets, group_runs
from tcountdb_compute.cp.terms import (
    FACTORY_WEIGHTS,
    Term,
    cleaned,
    cost_of,
    expand,
    split_toffolis,
)
from tcountdb_compute.gf2.vectors import lowest, ones
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.tensor import SignatureTensor, tensor_of_parities

_MOST_FOR_GADGETS = 600  # finding them is quadratic


def by_slices(tensor: SignatureTensor) -> list[Term]:
    """At most about n^2 / 4 CCZ gates.

    The cubic monomials that start with x_i are x_i times a quadratic form. In symplectic form that
    is a sum of products u v, each a CCZ. The other monomials are CS and T gates.
    """
    terms: list[Term] = []
    forms: dict[int, dict[int, int]] = {}
    for i, j, k in tensor.entries():
        if i == j:
            terms.append((1 << i,) if i == k else (1 << i, 1 << k))
        else:
            form = forms.setdefault(i, {})
            form[j] = form.get(j, 0) | (1 << k)
            form[k] = form.get(k, 0) | (1 << j)
    return terms + [(1 << i, u, v) for i, form in forms.items() for u, v in _wedges(form)]


def _wedges(form: dict[int, int]) -> list[tuple[int, int]]:
    """Write an alternating matrix, given by its rows, as a sum of wedges u ^ v."""
    pairs: list[tuple[int, int]] = []
    for index in form:
        if form[index]:
            u, v = form[index], form[lowest(form[index])]
            for place in ones(u):
                form[place] ^= v
            for place in ones(v):
                form[place] ^= u
            pairs.append((u, v))
    return pairs


def regrouped(terms: list[Term], random: Random) -> list[Term]:
    """The same tensor, with gadgets sought anew among the T and CS gates if that costs less."""
    toffolis, others = split_toffolis(terms)
    points = expand(others)
    if not 0 < len(points) <= _MOST_FOR_GADGETS:
        return terms if points else toffolis
    return _cheapest(terms, cleaned(toffolis + find_gadgets(points, random)))


def completed(hints: list[Term], parities: list[int], dimension: int) -> list[Term]:
    """Terms with the tensor of the parities, made of the hints and whatever those miss.

    For a tensor with no quadratic part they are all CCZ gates, unless others cost less.
    """
    random = Random(0)
    options: list[list[Term]] = []
    for given in ([hints] if hints else []) + [[term for term in hints if len(term) == 3]]:
        missing = by_slices(tensor_of_parities(expand([*given, *zip(parities)]), dimension))
        options.append(regrouped(cleaned(given + missing), random))
        if not missing and all(len(term) == 3 for term in given):
            return options[-1]
    return _cheapest(*options, regrouped(group_runs(parities), random))


def only_toffolis(terms: list[Term], dimension: int) -> list[Term]:
    """For a tensor with no quadratic part."""
    toffolis, others = split_toffolis(terms)
    return cleaned(toffolis + by_slices(tensor_of_parities(expand(others), dimension)))


def _cheapest(*options: list[Term]) -> list[Term]:
    return min(options, key=lambda terms: cost_of(terms, FACTORY_WEIGHTS))
