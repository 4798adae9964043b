"""The files in which polytof, AlphaTensor-Quantum and VarTODD publish their decompositions."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Final

from numpy.typing import NDArray

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import Term, mapped
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.arrays.numpy_files import archive_keys, read_array, rows_of
from tcountdb_compute.formats.arrays.tensors import Layout, read_tensor
from tcountdb_compute.limits import Limits
from tcountdb_compute.records.witnesses import Witness, of_parities

_POLYTOF: Final = re.compile(r"(\d{4})-\d+\.npy")
_VARTODD: Final = re.compile(r"gf2\^(\d{1,4})(?:_\d+)?-\d+\.npy")
_BILINEAR_IDS: Final = ("03", "05")


@dataclass(frozen=True)
class Publication:
    """`key` names its array in an archive. There is no witness for one block of a split circuit."""

    key: str
    name: str
    method: str
    credit: str
    witness: Witness | None


def read_published(
    file_name: str, content: bytes, companions: Mapping[str, bytes], limits: Limits
) -> Iterator[Publication]:
    """These formats state nothing about themselves, so the file's name tells them apart."""
    if content.startswith(b"PK"):
        yield from _alphatensor(file_name, content, limits)
    elif match := _POLYTOF.fullmatch(file_name.lower()):
        witness = _polytof(match[1], read_array(content, "", limits), companions, limits)
        yield Publication("", f"polytof-{match[1]}", "polytof", "Khoruzhii et al.", witness)
    elif match := _VARTODD.fullmatch(file_name.lower()):
        matrix = _with_axes(read_array(content, "", limits), 2)
        limits.check_tensor_dimension(matrix.shape[1])
        witness = of_parities([rows_of(matrix)], matrix.shape[1], CostModel.T)
        yield Publication("", f"gf2^{match[1]}_mult", "vartodd", "DanilkaFish/VarTodd", witness)
    else:
        raise InputError(
            "a published .npy file is named like 0800-00117.npy (polytof) or gf2^8-123.npy "
            "(VarTODD); use submit for any other"
        )


def _alphatensor(file_name: str, content: bytes, limits: Limits) -> Iterator[Publication]:
    model = CostModel.T if "no_gadgets" in file_name.lower() else CostModel.TOFFOLI
    for key in archive_keys(content, limits):
        witness = None
        if not re.search(r"_block\d+$", key):
            array = _with_axes(read_array(content, key, limits), 3)
            limits.check_tensor_dimension(array.shape[2])
            witness = of_parities([rows_of(variant) for variant in array], array.shape[2], model)
        yield Publication(key, key, "alphatensor-quantum", "Ruiz et al.", witness)


def _polytof(
    number: str, array: NDArray[Any], companions: Mapping[str, bytes], limits: Limits
) -> Witness:
    def companion(folder: str) -> bytes:
        path = f"{folder}/{number}.npy"
        if path not in companions:
            raise InputError(f"it needs ../{path} beside it, as polytof lays it out")
        return companions[path]

    _with_axes(array, 2)
    if number.startswith(_BILINEAR_IDS):
        tensor, _ = read_tensor(companion("tensors"), Layout.BILINEAR, "", limits)
        left, right, _ = map(int, read_array(companion("tensors"), "", limits)[0])
        schemes = _schemes(array, max(left, right, tensor.dimension - left - right))
        variants: list[list[Term]] = [
            [(u, v << left, w << left + right) for u, v, w in scheme] for scheme in schemes
        ]
        return Witness(CostModel.TOFFOLI, tensor.dimension, variants, tensor)
    tensor, _ = read_tensor(companion("tensors"), Layout.SIGNATURE, "", limits)
    width = tensor.dimension
    transform = read_array(companion("transform"), "", limits)
    if transform.shape != (width, width):
        raise InputError(f"its transform has the shape {transform.shape}, not {width} x {width}")
    if array.dtype.itemsize == 8 and array.dtype.kind == "u":
        witness = Witness(CostModel.TOFFOLI, width, _schemes(array, width))
    elif array.shape[1] == width:
        witness = of_parities([rows_of(array)], width, CostModel.T)
    else:
        raise InputError(f"it has {array.shape[1]} columns, and its tensor {width}")
    images = rows_of(transform.T)
    return replace(witness, variants=[mapped(v, images) for v in witness.variants], tensor=tensor)


def _schemes(array: NDArray[Any], width: int) -> list[list[Term]]:
    """A row is a scheme, a term three vectors, and a vector as many 64-bit words as it needs."""
    size = 8 * max(1, -(-width // 64))
    if array.dtype.kind not in "iu" or array.shape[1] * 8 % (3 * size):
        raise InputError(f"its rows are not triples of vectors of {width} bits")
    schemes: list[list[Term]] = []
    for row in array.astype("<u8"):
        raw = row.tobytes()
        vectors = [int.from_bytes(raw[at : at + size], "little") for at in range(0, len(raw), size)]
        if any(vector >> width for vector in vectors):
            raise InputError(f"a vector is wider than the tensor's {width} bits")
        schemes.append([tuple(vectors[at : at + 3]) for at in range(0, len(vectors), 3)])
    return schemes


def _with_axes(array: NDArray[Any], count: int) -> NDArray[Any]:
    if array.ndim != count or not array.size:
        raise InputError(f"an array of shape {array.shape} is not a decomposition in this format")
    return array
