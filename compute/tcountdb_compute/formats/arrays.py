"""NumPy's .npy and .npz files, read without trusting them."""

import io
import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from tokenize import TokenError
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from tcountdb_compute.errors import InputError
from tcountdb_compute.limits import Limits


def is_array_file(content: bytes) -> bool:
    return content.startswith((b"\x93NUMPY", b"PK\x03\x04"))


def archive_keys(content: bytes) -> list[str]:
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return [name.removesuffix(".npy") for name in archive.namelist()]


def read_array(content: bytes, key: str, limits: Limits) -> NDArray[Any]:
    with _reporting_damage():
        if not content.startswith(b"PK"):
            return _read_npy(io.BytesIO(content), limits)
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name.removesuffix(".npy"): name for name in archive.namelist()}
            if not key and len(members) == 1:
                (key,) = members
            if key not in members:
                names = ", ".join(sorted(members)[:8]) + (", ..." if len(members) > 8 else "")
                raise InputError(f"name an array of the archive with --key: {names}")
            with archive.open(members[key]) as member:
                return _read_npy(member, limits)


def rows_of(bits: NDArray[Any]) -> list[int]:
    """The vectors along the last axis of an array of 0 and 1."""
    if bits.dtype.kind not in "biuf" or not ((bits == 0) | (bits == 1)).all():
        raise InputError("the array must hold only 0 and 1")
    matrix = bits.astype(np.uint8).reshape(math.prod(bits.shape[:-1]), bits.shape[-1])
    packed = np.packbits(matrix, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"not a readable NumPy .npy or .npz file: {error}") from None


def _read_npy(stream: IO[bytes], limits: Limits) -> NDArray[Any]:
    """Read the header first, so that nothing is allocated or unpickled on its word."""
    major, _ = npy.read_magic(stream)
    read_header = npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0
    try:
        shape, _, dtype = read_header(stream)
    except (SyntaxError, TokenError, TypeError):  # NumPy parses the header as Python
        raise ValueError("its header is damaged") from None
    if dtype.hasobject:
        raise InputError("the array holds Python objects, which are never unpickled")
    limits.check_input_bytes(math.prod(shape) * dtype.itemsize)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
