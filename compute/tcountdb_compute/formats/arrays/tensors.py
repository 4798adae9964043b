"""Tensors in NumPy files: dense, as index triples, or as a parity matrix."""

from enum import Enum
from typing import Any, Final

import numpy as np
from numpy.typing import NDArray

from tcountdb_compute.cp.gadgets import group_runs
from tcountdb_compute.cp.starts import by_slices
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.arrays.numpy_files import read_array, rows_of
from tcountdb_compute.limits import Limits
from tcountdb_compute.waring.tensor import SignatureTensor, tensor_of_entries, tensor_of_parities

_ASK: Final = "say which with --layout"


class Layout(Enum):
    SIGNATURE = "signature"
    CUBIC = "cubic"
    BILINEAR = "bilinear"
    ROWS = "rows"
    COLUMNS = "columns"


def read_tensor(
    content: bytes, layout: Layout | None, key: str, limits: Limits
) -> tuple[SignatureTensor, list[Term]]:
    """The tensor and some decomposition of it."""
    return read_laid_out(content, layout, key, limits)[:2]


def read_laid_out(
    content: bytes, layout: Layout | None, key: str, limits: Limits
) -> tuple[SignatureTensor, list[Term], Layout]:
    """The same, with the layout in which the array was read."""
    limits.check_input_bytes(len(content))
    array = read_array(content, key, limits)
    if array.ndim == 3:
        limits.check_tensor_dimension(max(array.shape))
    if array.dtype.kind not in "biu" and (
        array.dtype.kind != "f" or not np.isfinite(array).all() or (array != np.floor(array)).any()
    ):
        raise InputError("the array must hold whole numbers")
    is_binary = bool(((array == 0) | (array == 1)).all())
    as_matrix = layout in (Layout.ROWS, Layout.COLUMNS) or (layout is None and is_binary)
    if array.ndim == 2 and array.shape[1] == 3 and len(array) and not as_matrix:
        shape, triples = tuple(map(int, array[0])), array[1:]
        if min(shape) < 0 or (triples < 0).any() or (triples >= array[0]).any():
            raise InputError(f"an index lies outside the shape {shape} that the first row gives")
    elif not is_binary:
        raise InputError("the array must hold only 0 and 1")
    elif array.ndim == 2 and as_matrix:
        return _from_parities(array, layout, limits)
    elif array.ndim == 3 and layout not in (Layout.ROWS, Layout.COLUMNS):
        if layout is Layout.BILINEAR:
            limits.check_tensor_dimension(sum(array.shape))
        shape, triples = array.shape, np.argwhere(array)
        if layout is None and len(set(shape)) > 1:
            raise InputError(f"the shape {shape} is not n x n x n; a bilinear map needs --layout")
    else:
        wanted = f"the layout '{layout.value}'" if layout else "a tensor or a parity matrix"
        raise InputError(f"an array of shape {array.shape} is not {wanted}")
    limits.check_tensor_dimension(max(shape))
    triples = triples.astype(np.int64)
    layout = layout or _layout_of(shape, triples)
    tensor = _from_triples(shape, triples, layout, limits)
    return tensor, by_slices(tensor), layout


def _from_parities(
    matrix: NDArray[Any], layout: Layout | None, limits: Limits
) -> tuple[SignatureTensor, list[Term], Layout]:
    """A decomposition has no fewer T gates than qubits in use, so the longer side is the gates."""
    rows, columns = matrix.shape
    if layout is None and rows == columns and (matrix != matrix.T).any():
        raise InputError(f"the T gates of a square parity matrix may be rows or columns; {_ASK}")
    layout = layout or (Layout.COLUMNS if columns > rows else Layout.ROWS)
    if layout is Layout.COLUMNS:
        matrix = matrix.T
    limits.check_tensor_dimension(matrix.shape[1])
    parities = rows_of(matrix)
    return tensor_of_parities(parities, matrix.shape[1]), group_runs(parities), layout


def _from_triples(
    shape: tuple[int, ...], triples: NDArray[np.int64], layout: Layout, limits: Limits
) -> SignatureTensor:
    if layout is Layout.BILINEAR:
        limits.check_tensor_dimension(sum(shape))
        return _sum_of(
            triples + np.array([0, shape[0], shape[0] + shape[1]], dtype=np.int64), sum(shape)
        )
    if len(set(shape)) > 1:
        raise InputError(f"the layout '{layout.value}' needs equal sides, not {shape}")
    i, j, k = triples.T
    if layout is Layout.CUBIC:
        # With a repeated index the term is a CZ or a Z, which is Clifford.
        return _sum_of(triples[(i != j) & (j != k) & (i != k)], shape[0])
    if _is_ascending(triples) and not _is_signature(triples):
        return _sum_of(np.unique(triples, axis=0), shape[0])
    if not _is_signature(triples):
        raise InputError("a signature tensor is symmetric and has S[i][i][j] = S[i][j][j]")
    monomials = triples[(i <= j) & ((j < k) | (i == k)) & (j <= k)]
    return _sum_of(np.unique(monomials, axis=0), shape[0])


def _layout_of(shape: tuple[int, ...], triples: NDArray[np.int64]) -> Layout:
    if len(set(shape)) > 1:
        return Layout.BILINEAR
    if _is_ascending(triples) or _is_signature(triples):
        return Layout.SIGNATURE
    raise InputError(f"not a signature tensor, but perhaps a cubic form or a bilinear map; {_ASK}")


def _is_ascending(triples: NDArray[np.int64]) -> bool:
    """Whether each monomial is listed once: as (i, i, i), (i, i, j) or (i, j, k), ascending."""
    i, j, k = triples.T
    return bool(((i <= j) & ((j < k) | (i == k) & (j == k))).all())


def _is_signature(triples: NDArray[np.int64]) -> bool:
    def keys(rows: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.unique(rows @ [1 << 32, 1 << 16, 1])

    doubled = triples[triples[:, 0] == triples[:, 1]]
    images = (triples[:, [1, 0, 2]], triples[:, [1, 2, 0]], doubled[:, [0, 2, 2]])
    return all(np.isin(keys(image), keys(triples)).all() for image in images)


def _sum_of(monomials: NDArray[np.int64], dimension: int) -> SignatureTensor:
    return tensor_of_entries([(i, j, k) for i, j, k in monomials.tolist()], dimension)
