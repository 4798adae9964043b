"""Replacing windows of gates on three wires by the shortest circuit for them.

A window starts at a two-qubit gate, and takes in the later gates on its wires that commute back to
it. It looks at a bounded number of gates, so a sweep takes linear time.
"""

from functools import cache
from typing import Final, final

import numpy as np
from librt.vecs import append, extend, vec
from mypy_extensions import i64

from tcountdb_compute.circuit.flat import (
    FlatCircuit,
    as_numpy,
    filled,
    first_of,
    kind_of,
    second_of,
    word_of,
)
from tcountdb_compute.circuit.gates import CX, CZ, H, X
from tcountdb_compute.pipeline.hashing import HashIndex, scrambled
from tcountdb_compute.pipeline.three_wires import (
    IDENTITY,
    WEIGHTS,
    ThreeWires,
    parity_on,
    weights_of_cz,
)
from tcountdb_compute.verify.edits import WINDOWS, Edit

_NOWHERE: Final = 0x7FFFFFFF
_OUTSIDE: Final = 3  # the number of any wire that is not the window's
_MOST_MEMBERS: Final = 48
_MOST_LEFT_OUT: Final = 8
_TWO_QUBIT_COST: Final = 1024  # beside 1 for any other gate


def resynthesise(circuit: FlatCircuit) -> Edit:
    return _Sweep(circuit).run()


@cache
def _three_wires() -> ThreeWires:
    return ThreeWires()


@final
class _Sweep:
    """A link has the neighbour on a gate's first wire, and above it that on its second.

    A gate that a rewrite has taken has its forward link negated.
    """

    def __init__(self, circuit: FlatCircuit) -> None:
        self._gates = circuit.gates
        self._forward, self._backward = _links_of(circuit)
        self._fences = filled(circuit.wires)  # the place of the last rewrite on each wire
        self._shortest = vec[i64]()  # of each known window: its cost, its length, its gates
        self._known = HashIndex()
        self._rewrites = vec[i64]()  # each as the numbers of members and gates, and then those
        self._places = vec[i64]()  # of each rewrite, above its start
        self._wires, self._cursors, self._members = filled(3), filled(3), filled(_MOST_MEMBERS)

    def run(self) -> Edit:
        for position in range(len(self._gates)):
            kind = kind_of(self._gates[position])
            if (kind == CX or kind == CZ) and self._forward[position] >= 0:
                self._try(position)
        edit, rewrites = Edit(WINDOWS), self._rewrites
        for entry in vec[i64](np.sort(as_numpy(self._places))):
            start = (entry & _NOWHERE) + 2
            middle = start + rewrites[start - 2]
            gates = rewrites[middle : middle + rewrites[start - 1]]
            edit.add_rewrite(entry >> 32, rewrites[start:middle], gates)
        return edit

    def _try(self, anchor: i64) -> None:
        """Bit q of `blocked` keeps out gates that are diagonal on wire q, and bit q + 4 the others.

        The third wire is that of the first gate that could come in with it. A window that has
        left out nothing by then moves up to that gate.
        """
        gates, wires, cursors = self._gates, self._wires, self._cursors
        wires[0], wires[1], wires[2] = first_of(gates[anchor]), second_of(gates[anchor]), -1
        if max(self._fences[wires[0]], self._fences[wires[1]]) > anchor:
            return
        cursors[0], cursors[1], cursors[2] = anchor, anchor, _NOWHERE
        place = anchor
        linear: i64 = IDENTITY
        flips: i64 = 0
        weights: i64 = 0
        cost: i64 = 0
        count: i64 = 0
        blocked: i64 = 0
        left_out: i64 = 0
        while count < _MOST_MEMBERS and left_out < _MOST_LEFT_OUT:
            position = min(cursors[0], min(cursors[1], cursors[2]))
            if position == _NOWHERE:
                break
            word, link = gates[position], self._forward[position]
            kind = kind_of(word)
            if kind == H or kind > CZ:
                for wire in range(3):
                    if cursors[wire] == position:
                        cursors[wire] = _NOWHERE
                        blocked |= 17 << wire
                continue
            a = self._local(first_of(word))
            b = self._local(second_of(word)) if kind >= CX else a
            needs = _needs(kind, a, b)
            if wires[2] < 0 and max(a, b) == _OUTSIDE and link >= 0 and needs & blocked == 0:
                joined = first_of(word) if a == _OUTSIDE else second_of(word)
                if self._fences[joined] <= (place if blocked else position):
                    place = place if blocked else position
                    wires[2], cursors[2] = joined, position
                    blocked |= self._blocked_on(joined, place, position)
                    continue
            following = ~link if link < 0 else link
            if a != _OUTSIDE and cursors[a] == position:
                cursors[a] = following & _NOWHERE
            if b != _OUTSIDE and cursors[b] == position:
                cursors[b] = following >> 32
            if link < 0:
                continue
            if max(a, b) == _OUTSIDE or needs & blocked:
                blocked |= ((needs << 4) | (needs >> 4)) & 0x77
                left_out += 1
                for wire in range(3):
                    if (blocked >> wire) & 17 == 17:
                        cursors[wire] = _NOWHERE
                continue
            self._members[count] = position
            count += 1
            cost += _cost(kind)
            first, is_flipped = parity_on(linear, a), (flips >> a) & 1
            if kind == CX:
                linear ^= first << (3 * b)
                flips ^= is_flipped << b
            elif kind == X:
                flips ^= 1 << a
            elif kind == CZ:
                second = parity_on(linear, b)
                weights = (weights + weights_of_cz(first, second)) & WEIGHTS
                weights ^= (is_flipped << (4 * second + 2)) ^ (
                    ((flips >> b) & 1) << (4 * first + 2)
                )
            else:
                weights = (weights + ((8 - kind if is_flipped else kind) << (4 * first))) & WEIGHTS
        if count > 1:
            start = self._look_up(linear, flips, weights)
            if self._shortest[start] < cost:
                self._replace(place, count, start)

    def _local(self, wire: i64) -> i64:
        if wire == self._wires[0]:
            return 0
        return 1 if wire == self._wires[1] else 2 if wire == self._wires[2] else _OUTSIDE

    def _blocked_on(self, wire: i64, place: i64, position: i64) -> i64:
        """What the gates between the two positions keep off the third wire."""
        blocked: i64 = 0
        for _step in range(_MOST_LEFT_OUT):
            link = self._backward[position]
            position = link & _NOWHERE if first_of(self._gates[position]) == wire else link >> 32
            if position == _NOWHERE or position < place:
                return blocked
            word = self._gates[position]
            kind = kind_of(word)
            if kind == H or kind > CZ:
                break
            if self._forward[position] >= 0:
                blocked |= 4 if kind == X or (kind == CX and first_of(word) != wire) else 64
        return 68

    def _look_up(self, linear: i64, flips: i64, weights: i64) -> i64:
        key = scrambled((weights << 12) | (flips << 9) | linear)
        start = self._known.get(key)
        if start < 0:
            start = len(self._shortest)
            self._known.swap(key, start)
            gates = _three_wires().shortest(linear, flips, weights)
            cost: i64 = 0
            for word in gates:
                cost += _cost(kind_of(word))
            self._shortest = extend(append(append(self._shortest, cost), len(gates)), gates)
        return start

    def _replace(self, place: i64, count: i64, start: i64) -> None:
        length, wires = self._shortest[start + 1], self._wires
        self._places = append(self._places, (place << 32) | len(self._rewrites))
        rewrites = append(append(self._rewrites, count), length)
        for index in range(count):
            member = self._members[index]
            rewrites = append(rewrites, member)
            self._forward[member] = ~self._forward[member]
        for index in range(start + 2, start + 2 + length):
            word = self._shortest[index]
            other = wires[second_of(word)] if kind_of(word) >= CX else 0
            rewrites = append(rewrites, word_of(kind_of(word), wires[first_of(word)], other))
        self._rewrites = rewrites
        for wire in wires:
            if wire >= 0:
                self._fences[wire] = place


def _needs(kind: i64, a: i64, b: i64) -> i64:
    """The bits of `blocked` that would keep a gate out."""
    one: i64 = 1
    if kind == X:
        return one << (a + 4)
    return (one << a) | (one << (b + 4 if kind == CX else b))


def _cost(kind: i64) -> i64:
    return _TWO_QUBIT_COST if kind >= CX else 2 if kind == 3 or kind == 5 else 1


def _links_of(circuit: FlatCircuit) -> tuple[vec[i64], vec[i64]]:
    """No window goes on past a gate that it cannot hold, so such a gate needs no links."""
    gates = circuit.gates
    forward = filled(len(gates), (_NOWHERE << 32) | _NOWHERE)
    backward, latest = filled(len(gates)), filled(circuit.wires, 2 * _NOWHERE)
    for position in range(len(gates)):
        word = gates[position]
        if kind_of(word) > CZ:
            for wire in circuit.wires_of(word):
                _link(forward, latest, wire, 2 * position)
        else:
            link = _link(forward, latest, first_of(word), 2 * position)
            if kind_of(word) >= CX:
                link |= _link(forward, latest, second_of(word), 2 * position + 1) << 32
            backward[position] = link
    return forward, backward


def _link(forward: vec[i64], latest: vec[i64], wire: i64, end: i64) -> i64:
    """An end is twice a position, plus 1 on the second wire. Returns the position before."""
    before, shift = latest[wire] >> 1, 32 * (latest[wire] & 1)
    latest[wire] = end
    if before != _NOWHERE:
        cleared: i64 = _NOWHERE
        forward[before] = (forward[before] & ~(cleared << shift)) | ((end >> 1) << shift)
    return before
