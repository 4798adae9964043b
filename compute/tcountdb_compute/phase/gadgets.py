"""Rebuilding a block of rotations from a new decomposition of its tensor.

With its Hadamards spelt out, a block is a sum over paths, with a variable for each input wire and
each Hadamard. An ancilla in |+> holds each Hadamard's variable, so that the whole phase polynomial
is one diagonal operator. The parity that a Hadamard consumed is then measured in the X basis.
Outcome 1 flips that Hadamard's variable, which the derivative of the polynomial, a Clifford, and X
gates on the wires not yet measured undo.
"""

from dataclasses import dataclass

from tcountdb_compute.circuit.gates import (
    CX,
    IF_ONE,
    MEASURE_X,
    Gate,
    H,
    S,
    X,
    inverse,
    pair,
    single,
)
from tcountdb_compute.circuit.pauli import Pauli
from tcountdb_compute.cp.terms import Term
from tcountdb_compute.gf2.span import Span, invert
from tcountdb_compute.gf2.vectors import combine, dot, lighten, ones, transpose
from tcountdb_compute.phase.diagonal_clifford import DiagonalClifford
from tcountdb_compute.phase.diagonalise import PauliTable
from tcountdb_compute.phase.parity_network import move_home
from tcountdb_compute.phase.phase_circuit import Phase, phase_circuit
from tcountdb_compute.phase.variables import PathVariables
from tcountdb_compute.verify.proof import Substitution


@dataclass(frozen=True)
class Rebuilt:
    """`before`, `body` and `after` replace the rotations; `body` acts as `reference`."""

    before: list[Gate]
    body: list[Gate]
    reference: list[Gate]
    substitutions: list[Substitution]
    after: list[Gate]


def rebuild_block(
    axes: list[Pauli], kinds: list[int], old: list[int], new: list[Term], wires: int
) -> Rebuilt:
    """Replace rotations whose parities are `old` by the gates of `new`, which has the same tensor.

    Ancillas are numbered from `wires`.
    """
    first_diagonals = _first_diagonals(axes)
    table = PauliTable(axes + first_diagonals, wires)
    before = table.diagonalise_all(list(range(len(axes), len(axes) + len(first_diagonals))))
    paths = _Paths(wires)
    on_wires = Span()
    for row, kind in enumerate(kinds):
        paths.follow(table.diagonalise(row))
        parity = paths.rotate(8 - kind if table.is_negative(row) else kind, table.z_support(row))
        on_wires.add(old[row], parity)
    body, substitutions = _body(paths, [tuple(map(on_wires.label_of, term)) for term in new])
    return Rebuilt(before, body, paths.reference, substitutions, inverse(before + paths.cliffords))


def _first_diagonals(axes: list[Pauli]) -> list[Pauli]:
    """The Paulis to start from for fewest Hadamards: those the reversed sequence ends with."""
    variables = PathVariables()
    for axis in axes[::-1]:
        variables.parity_of(axis)
    return variables.generators


class _Paths:
    """The path sum of the reference circuit, built as its gates are chosen."""

    def __init__(self, wires: int) -> None:
        self.forms = [1 << wire for wire in range(wires)]
        self.consumed: list[int] = []
        self.phases: list[Phase] = []
        self.cliffords: list[Gate] = []
        self.reference: list[Gate] = []

    def follow(self, gates: list[Gate]) -> None:
        self.cliffords += gates
        self.reference += gates
        for kind, a, b, _c in gates:
            form = self.forms[a]
            if kind == CX:
                self.forms[b] ^= form
            elif kind == S:
                self.phases.append((S, form))
            else:
                variable = 1 << (len(self.forms) + len(self.consumed))
                self.phases += [(2, form), (2, variable), (-2, form ^ variable)]
                self.consumed.append(form)
                self.forms[a] = variable

    def rotate(self, kind: int, support: list[int]) -> int:
        ladder = [pair(CX, wire, support[0]) for wire in support[1:]]
        self.reference += [*ladder, single(kind, support[0]), *ladder]
        parity = 0
        for wire in support:
            parity ^= self.forms[wire]
        self.phases.append((kind, parity))
        return parity


def _body(paths: _Paths, terms: list[Term]) -> tuple[list[Gate], list[Substitution]]:
    data, hadamards = len(paths.forms), len(paths.consumed)
    rotations = [parity for amount, parity in paths.phases if amount & 1]
    finals = _sparse_finals(paths.forms, paths.consumed, rotations)
    to_start = invert(_starting_forms(data, finals))
    network, places = phase_circuit(
        [(amount, combine(parity, to_start)) for amount, parity in paths.phases],
        [tuple(combine(factor, to_start) for factor in term) for term in terms],
        [combine(form, to_start) for form in finals],
    )
    gates = [single(H, data + ancilla) for ancilla in range(hadamards)] + network

    carried = [form for _wire, form in sorted(zip(places, finals, strict=True))]
    to_wires = invert(carried)
    phases = [(amount, parity, combine(parity, to_wires)) for amount, parity in paths.phases]
    flips = _light_flips(data, hadamards, rotations)
    for wire, flip in zip(places[data:], flips, strict=True):
        derivative = DiagonalClifford(len(finals))
        derivative.add(4, 1 << wire)  # the sign that the outcome has already given
        for amount, parity, present in phases:
            if dot(parity, flip):
                derivative.add(-2 * amount, present)
        gates += [single(MEASURE_X, wire), *derivative.gates(IF_ONE), single(X | IF_ONE, wire)]
        carried[wire] = 0
        gates += [
            single(X | IF_ONE, other) for other, form in enumerate(carried) if dot(form, flip)
        ]

    flipped_by = transpose(flips, len(finals))
    substitutions = [
        Substitution(ones(form & ((1 << data) - 1)), ones(form >> data), ones(outcomes))
        for form, outcomes in zip(to_start[data:], flipped_by[data:], strict=True)
    ]
    return _without_idle_flips(gates) + move_home(places[:data]), substitutions


def _without_idle_flips(gates: list[Gate]) -> list[Gate]:
    """An X that meets nothing before its wire is measured in the X basis gives only a sign."""
    kept: list[Gate] = []
    about_to_be_measured: set[int] = set()
    for gate in reversed(gates):
        kind, a, b, _c = gate
        if kind == X | IF_ONE and a in about_to_be_measured:
            continue
        about_to_be_measured -= {a, b}
        if kind == MEASURE_X:
            about_to_be_measured.add(a)
        kept.append(gate)
    return kept[::-1]


def _sparse_finals(outputs: list[int], consumed: list[int], rotations: list[int]) -> list[int]:
    """What the wires hold before the measurements: the outputs, then the parities to measure.

    A measured parity may take up any that outlive it. Use that to write the rotations on few wires,
    which keeps the corrections small.
    """
    finals = outputs + consumed
    to_finals = invert(finals)
    columns = transpose([combine(parity, to_finals) for parity in rotations], len(finals))
    lifetimes = [*range(len(outputs), len(finals)), *range(len(outputs))]
    for place, longer in enumerate(lifetimes):
        for shorter in lighten(columns, longer, lifetimes[: min(place, len(consumed))]):
            finals[shorter] ^= finals[longer]
    return finals


def _starting_forms(data: int, finals: list[int]) -> list[int]:
    """Ancillas in |+> hold every value alike, so each may be said to hold a final form already."""
    span = Span()
    inputs = [1 << wire for wire in range(data)]
    return [form for form in inputs + finals if span.add(form)]


def _light_flips(data: int, hadamards: int, rotations: list[int]) -> list[int]:
    """The variables that each outcome flips: its own, and later ones if fewer rotations notice."""
    columns = transpose(rotations, data + hadamards)
    flips = [1 << variable for variable in range(data + hadamards)]
    for variable in range(len(flips) - 1, data - 1, -1):
        for later in lighten(columns, variable, list(range(variable + 1, len(flips)))):
            flips[variable] ^= flips[later]
    return flips[data:]
