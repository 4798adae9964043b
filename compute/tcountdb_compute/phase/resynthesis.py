"""Shortening runs of Clifford gates by synthesising them anew."""

from typing import Final

from tcountdb_compute.circuit.gates import (
    Gate,
    X,
    active_wires,
    inverse,
    is_clifford,
    relabel,
    single,
    two_qubit_count,
)
from tcountdb_compute.circuit.pauli import Frame
from tcountdb_compute.gf2.vectors import ones
from tcountdb_compute.phase.diagonal_clifford import DiagonalClifford
from tcountdb_compute.phase.diagonalise import PauliTable
from tcountdb_compute.phase.parity_network import ParityNetwork, move_home

_MAX_WIRES: Final = 128  # synthesis takes their cube


def shorten_cliffords(gates: list[Gate]) -> list[Gate]:
    """A circuit that is equal up to a global phase, with no more two-qubit gates."""
    result: list[Gate] = []
    run: list[Gate] = []
    for gate in gates:
        if not is_clifford(gate[0]):
            result += _shorten(run)
            result.append(gate)
            run = []
        else:
            run.append(gate)
    return result + _shorten(run)


def _shorten(run: list[Gate]) -> list[Gate]:
    wires = active_wires(run)
    if two_qubit_count(run) <= len(wires) or len(wires) > _MAX_WIRES:
        return run
    local = relabel(run, {wire: index for index, wire in enumerate(wires)})
    best = local
    for option in [
        _synthesise(local, len(wires)),
        inverse(_synthesise(inverse(local), len(wires))),
    ]:
        if two_qubit_count(option) < two_qubit_count(best):
            best = option
    return relabel(best, dict(enumerate(wires)))


def _synthesise(clifford: list[Gate], wires: int) -> list[Gate]:
    """Peel off gates with Hadamards, then a CX network; the rest is diagonal but for X gates."""
    table = PauliTable(_frame_of(clifford, wires).zs, wires)
    gates = table.diagonalise_all(list(range(wires)))
    forms = [pauli[1] for pauli in _frame_of(inverse(gates) + clifford, wires).zs]
    places = ParityNetwork(forms, wires).settle(0, wires, gates)
    gates += move_home(places)

    rest = _frame_of(inverse(gates) + clifford, wires)
    diagonal = DiagonalClifford(wires)
    for wire, (_x, z, power) in enumerate(rest.xs):
        diagonal.add(-2 * power, 1 << wire)
        for other in ones(z):
            if other > wire:
                diagonal.add_cz(wire, other)
    flips = [single(X, wire) for wire, pauli in enumerate(rest.zs) if pauli[2]]
    return gates + diagonal.gates() + flips


def _frame_of(gates: list[Gate], wires: int) -> Frame:
    frame = Frame(wires)
    for gate in gates:
        frame.apply(gate)
    return frame
