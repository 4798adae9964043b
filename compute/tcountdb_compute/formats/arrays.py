"""NumPy's .npy and .npz files, read without trusting them."""

import io
import math
import zipfile
import zlib
from tokenize import TokenError
from typing import IO, Any

from numpy.lib import format as npy
from numpy.typing import NDArray

from tcountdb_compute.errors import InputError
from tcountdb_compute.limits import Limits


def is_array_file(content: bytes) -> bool:
    return content.startswith((b"\x93NUMPY", b"PK\x03\x04"))


def read_array(content: bytes, key: str, limits: Limits) -> NDArray[Any]:
    try:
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
