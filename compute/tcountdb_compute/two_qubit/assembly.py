"""From a word to gates, with the fewest two-qubit gates that the word allows."""

from functools import cache
from typing import Final, final

from librt.vecs import vec
from mypy_extensions import i64

from tcountdb_compute.circuit.gates import TDG, Gate, T, single
from tcountdb_compute.gf2.matrix import zeros
from tcountdb_compute.gf2.words import popcount
from tcountdb_compute.two_qubit.cliffords import FIRST_AXES, T_STEPS, CliffordCircuits, axes_of
from tcountdb_compute.two_qubit.steps import (
    IDENTITY,
    carry_axes,
    carry_step,
    compose,
    invert,
    up_to_sign,
)

_CHOICES: Final = 8


@final
class Assembler:
    """A frame puts three of the six axes on qubit 0. A step is a T gate if its axes lie on one
    qubit, and a two-qubit gate trades one axis. So the cheapest frames form a shortest path.
    """

    def __init__(self) -> None:
        self._cliffords = CliffordCircuits()
        # For the axes of a step, the eight triples that hold both or neither.
        self._triples = zeros(64 * _CHOICES)
        for axes in range(64):
            if popcount(axes) == 2:
                fitting = [t for t in range(64) if popcount(t) == 3 and t & axes in (0, axes)]
                for choice, triple in enumerate(fitting):
                    self._triples[_CHOICES * axes + choice] = triple

    def gates(self, word: list[int], remainder: int) -> list[Gate]:
        """The circuit of the unitary whose transposed image the word takes to `remainder`."""
        triples = self._cheapest_triples(word, carry_axes(remainder, FIRST_AXES))
        circuits = self._cliffords.circuits
        gates: list[Gate] = []
        frame: i64 = IDENTITY
        for index, step in enumerate(word):
            wanted = carry_axes(frame, triples[index])
            clifford = self._cliffords.for_step(wanted, carry_step(frame, step))
            gates += circuits[int(clifford)]
            frame = compose(clifford, frame)
            carried = int(carry_step(frame, step))
            qubit = 0 if axes_of(carried) & FIRST_AXES else 1
            gates.append(single(T if carried == T_STEPS[qubit] else TDG, qubit))
        return gates + circuits[int(up_to_sign(invert(compose(frame, remainder))))]

    def _cheapest_triples(self, word: list[int], last: i64) -> vec[i64]:
        length: i64 = len(word)
        # For each step and choice: its triple, the cost up to it, and the choice before it.
        states = zeros(3 * _CHOICES * (length + 2))
        for index in range(length + 2):
            axes: i64 = axes_of(word[index - 1]) if 0 < index <= length else 0
            for choice in range(_CHOICES):
                here = 3 * (_CHOICES * index + choice)
                if axes:
                    states[here] = self._triples[_CHOICES * axes + choice]
                else:
                    states[here] = last if index else FIRST_AXES
                if index:
                    _link(states, here, 3 * _CHOICES * (index - 1))
        triples = zeros(length)
        here = 3 * _CHOICES * (length + 1)
        for index in range(length):
            here = states[here + 2]
            triples[length - 1 - index] = states[here]
        return triples


def _link(states: vec[i64], here: i64, first_before: i64) -> None:
    least: i64 = 1 << 40
    for before in range(first_before, first_before + 3 * _CHOICES, 3):
        moved = states[here] & ~states[before]
        twice = moved & (moved - 1)
        cost = (
            states[before + 1] + i64(moved != 0) + i64(twice != 0) + i64(twice & (twice - 1) != 0)
        )
        if cost < least:
            least = cost
            states[here + 2] = before
    states[here + 1] = least


@cache
def shared_assembler() -> Assembler:
    return Assembler()
