import io

import numpy as np
import pytest

from tcountdb_compute.cp.terms import expand
from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.arrays.tensors import Layout, read_tensor
from tcountdb_compute.limits import Limits
from tcountdb_compute.waring.tensor import tensor_of_entries, tensor_of_parities
from tests.samples import dense_tensor, matrix_of, npy, random_parities
from tests.shared_data import DATA, needs_data

PARITIES = random_parities(0, 20, 7)
MATRIX = matrix_of(PARITIES, 7)
DENSE = dense_tensor(MATRIX)


def read(content, layout=None, key=""):
    tensor, terms = read_tensor(content, layout, key, Limits())
    assert tensor_of_parities(expand(terms), tensor.dimension) == tensor
    return tensor


def npz(**arrays):
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "array",
    [
        MATRIX,
        MATRIX.T,
        MATRIX.astype(bool),
        DENSE,
        np.asfortranarray(DENSE.astype(">f8")),
        np.vstack([DENSE.shape, np.argwhere(DENSE)]),
        np.array([DENSE.shape, *tensor_of_parities(PARITIES, 7).entries()]),
    ],
)
def test_every_form_gives_the_same_tensor(array):
    assert read(npy(array)) == read(npz(only=array)) == tensor_of_parities(PARITIES, 7)


def test_ambiguous_arrays_ask_for_a_layout():
    square = np.array([[1, 1], [0, 1]])
    product = np.array([[1, 1, 2], [0, 0, 1]])
    tangled = np.array([[3, 3, 3], [2, 1, 0], [0, 0, 1]])
    for array in (square, tangled):
        with pytest.raises(InputError, match="--layout"):
            read(npy(array))
    assert read(npy(square), Layout.ROWS) == tensor_of_parities([3, 2], 2)
    assert read(npy(square), Layout.COLUMNS) == tensor_of_parities([1, 3], 2)
    assert read(npy(product)) == tensor_of_entries([(0, 1, 3)], 4)
    assert read(npy(tangled), Layout.CUBIC) == tensor_of_entries([(0, 1, 2)], 3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"not numpy", "not a readable"),
        (npy(MATRIX)[:-5], "not a readable"),
        (npy(MATRIX).replace(b"}", b"{", 1), "header is damaged"),
        (npy(np.array([{}], dtype=object)), "never unpickled"),
        (npy(np.full((2, 2, 2), np.nan)), "whole numbers"),
        (npy(np.full((2, 2, 2), 2)), "only 0 and 1"),
        (npy(np.ones((2, 5, 4))), "needs --layout"),
        (npy(np.ones(4)), r"shape \(4,\)"),
        (npy(np.array([[3, 3, 3], [0, 1, 3]])), "outside the shape"),
        (npz(a=DENSE, b=DENSE), "--key: a, b"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arrays_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_header_cannot_claim_more_than_the_limit():
    with pytest.raises(LimitError, match="max-input-bytes"):
        read(npy(MATRIX).replace(b"(20, 7), }      ", b"(20, 7000000), }"))
    with pytest.raises(LimitError, match="max-tensor-dimension"):
        read(npy(np.array([[10**6] * 3, [0, 1, 2]])))


@needs_data
def test_published_decompositions_have_their_published_tensors():
    polytof = DATA / "published" / "polytof"
    phase_tensor = read((polytof / "tensors" / "0726.npy").read_bytes())
    assert read((polytof / "tensors" / "0526.npy").read_bytes(), Layout.BILINEAR) == phase_tensor
    rows = np.load(next((polytof / "waring").glob("0726-*"))).astype(int)
    transform = np.load(polytof / "transform" / "0726.npy").astype(int)
    assert read(npy(rows @ transform.T % 2)) == phase_tensor
