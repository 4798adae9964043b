"""A first Waring decomposition of a tensor that came without one."""

from tcountdb_compute.gf2.vectors import lowest, odd_ones_out, ones
from tcountdb_compute.waring.tensor import SignatureTensor


def decompose_by_slices(tensor: SignatureTensor) -> list[int]:
    """At most about n^2 parities.

    The cubic monomials that start with x_i are x_i times a quadratic form. In symplectic form that
    is a sum of products u v, each a CCZ. The other monomials are CS and T gates.
    """
    parities: list[int] = []
    forms: dict[int, dict[int, int]] = {}
    for i, j, k in tensor.entries():
        if i == k:
            parities.append(1 << i)
        elif i == j:
            parities += [1 << i, 1 << k, (1 << i) | (1 << k)]
        else:
            form = forms.setdefault(i, {})
            form[j] = form.get(j, 0) | (1 << k)
            form[k] = form.get(k, 0) | (1 << j)
    for i, form in forms.items():
        x = 1 << i
        for u, v in _symplectic_pairs(form):
            parities += [u, v, u ^ v, x, x ^ u, x ^ v, x ^ u ^ v]
    return odd_ones_out(parities)


def _symplectic_pairs(form: dict[int, int]) -> list[tuple[int, int]]:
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
