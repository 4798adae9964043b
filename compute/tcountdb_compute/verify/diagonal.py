"""Checking that a circuit is a diagonal operator with a given tensor."""

from tcountdb_compute.circuit.gates import (
    CX,
    CZ,
    NONE,
    Gate,
    is_controlled_phase,
    is_phase,
    is_t_like,
)
from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.decompositions import check_terms


def check_diagonal(dimension: int, entries: bytes, gates: list[Gate]) -> None:
    units = [1 << wire for wire in range(dimension)]
    forms = list(units)
    terms: list[tuple[int, ...]] = []
    for kind, *wires in gates:
        if kind == CX:
            forms[wires[1]] ^= forms[wires[0]]
        elif is_t_like(kind) or is_controlled_phase(kind):
            terms.append(tuple(forms[wire] for wire in wires if wire != NONE))
        elif not is_phase(kind) and kind != CZ:
            raise CheckError("the circuit holds a gate that is neither diagonal nor a CX")
    if forms != units:
        raise CheckError("the circuit's CX gates do not cancel")
    check_terms(dimension, entries, terms)
