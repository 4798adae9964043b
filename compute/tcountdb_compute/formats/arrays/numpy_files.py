"""NumPy's .npy and .npz files, read without trusting them."""

import io
import math
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from tokenize import TokenError
from typing import IO, Any, Final

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from tcountdb_compute.errors import InputError
from tcountdb_compute.limits import Limits

_LONGEST_HEADER: Final = 2**14  # NumPy reads none of more than 10,000 bytes


def is_array_file(content: bytes) -> bool:
    return content.startswith((b"\x93NUMPY", b"PK\x03\x04"))


def archive_keys(content: bytes, limits: Limits) -> list[str]:
    """For a caller that reads every array, so the limit is on all of them together."""
    with _reporting_damage(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_input_bytes(sum(member.file_size for member in archive.infolist()))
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
            entry = archive.getinfo(members[key])
            # `zipfile` stops at the stated size, but only these methods unpack a piece at a time.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("the archive must be stored or deflated, as NumPy writes it")
            limits.check_input_bytes(entry.file_size - _LONGEST_HEADER)
            with archive.open(entry) as member:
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
    if any(type(side) is not int or side < 0 for side in shape):
        raise ValueError("its shape is damaged")
    # An empty array takes no room, but a loop over its other axes takes time.
    limits.check_input_bytes(math.prod(max(1, side) for side in (*shape, dtype.itemsize)))
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)
