"""How many of the compiler's gates an instruction becomes, found without lowering it."""

from functools import lru_cache
from typing import Final

from tcountdb_compute.circuit.library import STANDARD
from tcountdb_compute.circuit.lowering import exact_body

_CCX: Final = 3  # a CCZ between two Hadamards


@lru_cache(maxsize=1024)
def least_gates(name: str, qubits: int) -> int:
    """For a gate without parameters. An `mcx` is taken to find all the wires it can borrow."""
    if name == "mcx":
        return 4 * (qubits - 3) * _CCX if qubits > 3 else 1
    body = exact_body(name, ()) if name in STANDARD else None
    return max(1, len(body[0])) if body else 1
