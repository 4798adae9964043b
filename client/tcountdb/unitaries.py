"""The forms in which a unitary can be given to the client."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Union

from tcountdb.errors import InputError
from tcountdb.transport import messages, objects
from tcountdb_proto.v1 import tcountdb_pb2 as pb

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_SINGLE_PRECISION = 2e-6


@dataclass(frozen=True)
class ExactMatrix:
    """Entry (a, b, c, d) is (a + b w + c w^2 + d w^3) / sqrt2^exponent, for w = exp(i pi/4)."""

    entries: Sequence[Sequence[Sequence[int]]]
    sqrt2_exponent: int


UnitaryLike = Union[messages.FileLike, ExactMatrix, "ArrayLike"]


class Reading(NamedTuple):
    """How the server is to read a unitary."""

    big_endian: bool
    tolerance: float | None
    angle_tolerance: float | None


def fill(into: pb.Unitary, given: UnitaryLike, reading: Reading) -> None:
    big_endian, tolerance, angle_tolerance = reading
    if isinstance(given, str | bytes | os.PathLike) or objects.is_circuit(given):
        into.file.CopyFrom(messages.file_message(given, None))
    elif isinstance(given, ExactMatrix):
        _fill_exact(into, given)
    else:
        precision = _fill_floats(into, given)
        tolerance = tolerance or precision
    if big_endian:
        into.big_endian = True
    if tolerance:
        into.tolerance = tolerance
    if angle_tolerance:
        into.angle_tolerance = angle_tolerance


def _fill_floats(into: pb.Unitary, given: Any) -> float:
    """Returns the tolerance that the array's type calls for, or 0 for the default."""
    import numpy as np

    try:
        array = np.asarray(given)
        entries = array.astype(complex, copy=False).ravel()
    except (TypeError, ValueError) as error:
        raise InputError(f"not a matrix of complex numbers: {error}") from None
    if not array.shape and array.dtype.kind == "O":
        raise InputError(f"expected a circuit or a matrix, not {type(given).__name__}")
    if array.shape not in ((2, 2), (4, 4)):
        size = " x ".join(map(str, array.shape)) or "a single number"
        raise InputError(f"the matrix has the wrong size: {size}, not 2 x 2 or 4 x 4")
    matrix = into.matrix
    matrix.real.extend(entries.real.tolist())
    matrix.imag.extend(entries.imag.tolist())
    return _SINGLE_PRECISION if array.dtype.char in "fF" else 0.0


def _fill_exact(into: pb.Unitary, given: ExactMatrix) -> None:
    import json

    numbers = [number for row in given.entries for entry in row for number in entry]
    if all(abs(number) < 2**63 for number in numbers) and 0 <= given.sqrt2_exponent < 2**32:
        into.exact.coefficients.extend(numbers)
        into.exact.sqrt2_exponent = given.sqrt2_exponent
    else:
        into.file.content = json.dumps(vars(given)).encode()
