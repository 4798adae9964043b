"""NumPy's and Qiskit's objects as inputs. Whoever holds one has imported its library already."""

import io
import sys
from typing import Any

from tcountdb.errors import InputError


def is_circuit(given: object) -> bool:
    return _is_instance(given, "qiskit.circuit", "QuantumCircuit")


def content_of(given: Any) -> bytes:
    """The file that would hold a circuit or an array."""
    if is_circuit(given):
        from tcountdb.qiskit.circuits import to_qasm

        return to_qasm(given).encode()
    if _is_instance(given, "numpy", "ndarray"):
        import numpy as np

        if given.dtype.kind not in "biufc":
            raise InputError(f"an array must hold numbers, not {given.dtype}")
        file = io.BytesIO()
        np.save(file, np.asarray(given), allow_pickle=False)
        return file.getvalue()
    raise InputError(
        "expected a path, text, bytes, a NumPy array or a QuantumCircuit, "
        f"not {type(given).__name__}"
    )


def _is_instance(given: object, module: str, name: str) -> bool:
    return isinstance(given, getattr(sys.modules.get(module), name, ()))
