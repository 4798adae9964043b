"""The files named on a command line."""

import io
import sys
from pathlib import Path
from typing import BinaryIO, Final

from tcountdb.errors import InputError
from tcountdb.results import BitMatrix, Format, Terms
from tcountdb.transport.whole_files import replacing

STANDARD_STREAM: Final = "-"
FORMATS: Final[dict[str, Format]] = {".qasm": "qasm2", ".qasm3": "qasm3", ".qc": "qc"}


def input_of(argument: str) -> Path | bytes:
    return sys.stdin.buffer.read() if argument == STANDARD_STREAM else Path(argument)


def output_of(argument: str | None) -> Path | BinaryIO:
    return sys.stdout.buffer if argument is None or argument == STANDARD_STREAM else Path(argument)


def circuit_format(output: str | None) -> Format | None:
    """The format that an output's suffix asks for. Fails now if it could not be written later."""
    if output is None or output == STANDARD_STREAM:
        return None
    return FORMATS[_checked_suffix(output, list(FORMATS))]


def witness_format(output: str) -> Format | None:
    """The same, but None for a .npy file too."""
    if output == STANDARD_STREAM:
        return None
    return FORMATS.get(_checked_suffix(output, [".npy", *FORMATS]))


def require_npy(output: str | None) -> None:
    if output is not None and output != STANDARD_STREAM:
        _checked_suffix(output, [".npy"])


def require_folder(output: str | None) -> None:
    if output is not None and not (folder := Path(output).parent).is_dir():
        raise InputError(f"cannot write {output}: there is no folder {folder}")


def _checked_suffix(output: str, suffixes: list[str]) -> str:
    path = Path(output)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"cannot write {output}: the name must end in {' or '.join(suffixes)}")
    require_folder(output)
    return path.suffix.lower()


def npy_bytes(matrix: BitMatrix | Terms) -> bytes:
    import numpy as np

    buffer = io.BytesIO()
    np.save(buffer, matrix.to_numpy())
    return buffer.getvalue()


def write(output: str, content: bytes) -> None:
    if output == STANDARD_STREAM:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()
        return
    with replacing(Path(output)) as file:
        file.write(content)
