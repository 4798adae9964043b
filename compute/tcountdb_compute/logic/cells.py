"""The gates of a cell, from its entry in the library and the way in which it is placed."""

from functools import lru_cache
from typing import NamedTuple

from tcountdb_compute.circuit.gates import (
    CX,
    CZ,
    IF_ONE,
    MEASURE_X,
    TDG,
    Gate,
    H,
    T,
    X,
    Z,
    pair,
    relabel,
    single,
)
from tcountdb_compute.gf2.vectors import lowest, ones, weight
from tcountdb_compute.logic.phases import CellPhases, Phase, add_phase, phase_of_parity
from tcountdb_compute.logic.quadratic import ONE, Canonical, Function, Polynomial, sum_of_products


class Shape(NamedTuple):
    """Polynomials in the first `operands` wires, each to go on one of the wires after those."""

    operands: int
    polynomials: tuple[Polynomial, ...]
    canonical: Canonical


def layer_gates(function: Function, parities: tuple[int, ...]) -> list[Gate]:
    """From |x, 0> to |x, f(x)>, where the promises hold, if the parities are an entry of f."""
    phases = CellPhases(function)
    rest = phases.shortfall(list(parities))
    repairs = phases.repairs_for(rest)
    for gate in repairs:
        add_phase(rest, phases.phase_of_repair(gate), -1)
    signs = dict.fromkeys(parities, T)
    for parity in parities:
        if weight(parity) % 2 == 0:
            _invert(parity, signs, rest)
    for parity in parities:
        before = len(_cliffords(phases, rest))
        _invert(parity, signs, rest)
        if len(_cliffords(phases, rest)) >= before:
            _invert(parity, signs, rest)
    hadamards = [single(H, wire) for wire in range(function.inputs, function.qubits)]
    return hadamards + _rotations(signs) + _cliffords(phases, rest) + hadamards + repairs


def _invert(parity: int, signs: dict[int, int], rest: Phase) -> None:
    add_phase(rest, phase_of_parity(parity), 2 * signs[parity])
    signs[parity] = T + TDG - signs[parity]


def _cliffords(phases: CellPhases, rest: Phase) -> list[Gate]:
    gates: list[Gate] = []
    for monomial, coefficient in sorted(rest.items()):
        if coefficient and phases.can_occur(monomial):
            first, *others = ones(monomial)
            gates.append(pair(CZ, first, others[0]) if others else single(coefficient, first))
    return gates


def _rotations(signs: dict[int, int]) -> list[Gate]:
    """Each parity is formed on its last wire, from the nearest one before it."""
    gates: list[Gate] = []
    for wire in sorted({parity.bit_length() - 1 for parity in signs}):
        waiting, held = [parity for parity in signs if parity >> wire == 1], 1 << wire
        while waiting:
            _, nearest = min((weight(parity ^ held), parity) for parity in waiting)
            gates += [pair(CX, other, wire) for other in ones(nearest ^ held)]
            gates.append(single(signs[nearest], wire))
            waiting.remove(nearest)
            held = nearest
        gates += [pair(CX, other, wire) for other in ones(held ^ 1 << wire)]
    return gates


def _gather(forms: tuple[int, ...]) -> tuple[list[Gate], list[int]]:
    """Gates that put independent affine forms on wires, and the wire of each."""
    rows, gates, places = [form & ~ONE for form in forms], list[Gate](), list[int]()
    for index in range(len(rows)):
        target = lowest(rows[index] & ~sum(1 << place for place in places))
        others = rows[index] ^ 1 << target
        gates += [pair(CX, control, target) for control in ones(others)]
        rows = [row ^ others if row >> target & 1 else row for row in rows]
        places.append(target)
    negated = [place for place, form in zip(places, forms, strict=True) if form & ONE]
    return gates + [single(X, place) for place in negated], places


@lru_cache(maxsize=4096)
def computing_gates(shape: Shape, parities: tuple[int, ...]) -> list[Gate]:
    """The polynomials must be independent in degree two, or one alone."""
    function, inputs, outputs = shape.canonical
    start = shape.operands
    frame, places = _gather(inputs)
    mixing, homes = _gather(outputs) if function.outputs else ([], [])
    targets = {home: start + output for output, home in enumerate(homes)}
    wires = places + [targets[home] for home in range(len(homes))]
    gates = frame + relabel(layer_gates(function, parities), dict(enumerate(wires)))
    gates += frame[::-1] + relabel(mixing, targets)
    for output, polynomial in enumerate(shape.polynomials):
        terms = [ones(m) for chosen in ones(outputs[output]) for m in function.outputs[chosen]]
        made = sum_of_products([(inputs[i], inputs[j]) for i, j in terms])
        for monomial in sorted({*polynomial} ^ {*made}):
            wire = start + output
            gates.append(pair(CX, lowest(monomial), wire) if monomial else single(X, wire))
    return gates


def uncomputing_gates(shape: Shape, output: int) -> list[Gate]:
    """Measuring in the X basis leaves the sign (-1)^f(x) for the outcome 1."""
    wire = shape.operands + output
    gates = [single(MEASURE_X, wire)]
    for first, *others in map(ones, filter(None, shape.polynomials[output])):
        gates.append(pair(CZ | IF_ONE, first, others[0]) if others else single(Z | IF_ONE, first))
    return [*gates, single(X | IF_ONE, wire)]
