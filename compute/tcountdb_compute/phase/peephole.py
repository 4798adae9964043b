"""Cancelling Clifford gates that meet, looking past gates they commute with."""

from typing import Final

from tcountdb_compute.circuit.gates import (
    CX,
    CZ,
    NONE,
    Gate,
    H,
    X,
    is_controlled_phase,
    is_phase,
    is_t_like,
    single,
)

# How many gates back on a wire to look for a partner.
_REACH: Final = 32
_GONE: Final = 0


def tidy(gates: list[Gate]) -> list[Gate]:
    """A circuit that is equal and no longer, with the same non-Clifford gates in the same order."""
    while True:
        shorter = _sweep(gates)
        if len(shorter) == len(gates):
            return shorter
        gates = shorter


def _sweep(gates: list[Gate]) -> list[Gate]:
    result: list[Gate] = []
    histories: dict[int, list[int]] = {}
    for gate in gates:
        kind, a, b, c = gate
        own = [histories.setdefault(wire, []) for wire in [a, b, c] if wire != NONE]
        partner = -1 if is_controlled_phase(kind) else _partner(gate, a, own[0], result)
        if partner >= 0 and (b == NONE or _partner(gate, b, own[1], result) == partner):
            combined = (kind + result[partner][0]) & 7 if is_phase(kind) else _GONE
            stays_late = is_t_like(kind)
            result[partner] = single(_GONE if stays_late else combined, a)
            if result[partner][0] == _GONE:
                for history in own:
                    _forget(history, partner)
            if not stays_late:
                continue
            gate = single(combined, a)
        for history in own:
            history.append(len(result))
        result.append(gate)
    return [gate for gate in result if gate[0] != _GONE]


def _forget(history: list[int], position: int) -> None:
    index = len(history) - 1
    while history[index] != position:
        index -= 1
    del history[index]


def _partner(gate: Gate, wire: int, history: list[int], result: list[Gate]) -> int:
    """The position of a gate that this one reaches along a wire and combines with, or -1."""
    axis = _axis(gate, wire)
    for index in range(len(history) - 1, max(len(history) - _REACH, 0) - 1, -1):
        other = result[history[index]]
        if _combine(gate, other):
            return history[index]
        if axis == H or _axis(other, wire) != axis:
            break
    return -1


def _combine(gate: Gate, other: Gate) -> bool:
    kind, a, b, _c = gate
    if is_phase(kind):
        return is_phase(other[0]) and not (is_t_like(kind) and is_t_like(other[0]))
    if kind != other[0]:
        return False
    return (a == other[1] and b == other[2]) or (kind == CZ and a == other[2] and b == other[1])


def _axis(gate: Gate, wire: int) -> int:
    """X or CZ if the gate commutes with X or with Z on this wire, and H if with neither."""
    kind, _a, target, _c = gate
    if kind == X or (kind == CX and wire == target):
        return X
    return H if kind == H else CZ
