"""The shortest circuit without Hadamards on three wires: fewest two-qubit gates, then fewest gates.

Such a circuit is an affine map and a weight modulo 8 on each of the seven parities. Its two-qubit
gates, its *network*, must make the map and visit the parities that keep a weight. A search from the
empty network finds the shortest for each map, set of visited parities and effect of its CZ gates.
Weights are held four bits apart, by their parity; a map as the three parities, three bits apart.
"""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from tcountdb_compute.circuit.flat import filled, first_of, kind_of, second_of, word_of
from tcountdb_compute.circuit.gates import CX, CZ, X
from tcountdb_compute.gf2.words import popcount

IDENTITY: Final = 1 | 2 << 3 | 4 << 6
WEIGHTS: Final = 0x77777770
_ONES: Final = 0x11111110
_MIXED: Final = (3, 5, 6, 7)  # the parities that no wire starts with
_STATES_PER_MAP: Final = 128


def parity_on(linear: i64, wire: i64) -> i64:
    return (linear >> (3 * wire)) & 7


def weights_of_cz(first: i64, second: i64) -> i64:
    """4ab = 2a + 2b - 2(a ^ b)."""
    two: i64 = 2
    return (two << (4 * first)) + (two << (4 * second)) + ((3 * two) << (4 * (first ^ second)))


@final
class ThreeWires:
    """A state is a map, above four bits for the mixed parities visited and three for the pairs of
    inputs that its CZ gates join.
    """

    def __init__(self) -> None:
        self._lengths = filled(512 * _STATES_PER_MAP, -1)
        self._parents = filled(512 * _STATES_PER_MAP)
        self._moves = filled(512 * _STATES_PER_MAP)
        self._cz_weights = filled(512 * _STATES_PER_MAP)
        self._visits = filled(8)  # of a parity, as a state has it
        self._unvisited = filled(16)  # the weights that must be 0, by the visits
        for index, parity in enumerate(_MIXED):
            self._visits[parity] = 8 << index
            for visits in range(16):
                self._unvisited[visits] |= 0 if visits >> index & 1 else 7 << 4 * parity
        self._nothings = _weights_of_nothing()
        self._search()

    def shortest(self, linear: i64, flips: i64, weights: i64) -> vec[i64]:
        """On wires 0, 1 and 2. The wires in `flips` get an X at the end."""
        best: i64 = 1 << 20
        best_state: i64 = 0
        best_weights: i64 = 0
        for state in range(linear * _STATES_PER_MAP, (linear + 1) * _STATES_PER_MAP):
            length, unvisited = self._lengths[state], self._unvisited[(state >> 3) & 15]
            if length < 0 or 64 * length > best or weights & unvisited & _ONES:
                continue
            rest = ((weights | (8 * _ONES)) - self._cz_weights[state]) & WEIGHTS
            for nothing in self._nothings:
                option = (rest + nothing) & WEIGHTS
                if option & unvisited == 0:
                    cost = 64 * length + 2 * _gates_for(option) + (1 if state & 7 else 0)
                    if cost < best:
                        best, best_state, best_weights = cost, state, option
        gates = self._with_phases(best_state, best_weights)
        for wire in range(3):
            if (flips >> wire) & 1:
                gates = append(gates, word_of(X, wire))
        return gates

    def _with_phases(self, state: i64, weights: i64) -> vec[i64]:
        moves = filled(self._lengths[state])
        for index in range(len(moves) - 1, -1, -1):
            moves[index], state = self._moves[state], self._parents[state]
        gates = vec[i64]()
        linear: i64 = IDENTITY
        for index in range(len(moves) + 1):
            for wire in range(3):
                shift = 4 * parity_on(linear, wire)
                if weight := (weights >> shift) & 7:
                    gates = append(gates, word_of(weight, wire))
                    weights -= weight << shift
            if index < len(moves):
                move = moves[index]
                gates = append(gates, move)
                if kind_of(move) == CX:
                    linear ^= parity_on(linear, first_of(move)) << (3 * second_of(move))
        return gates

    def _search(self) -> None:
        queue = vec[i64]([IDENTITY * _STATES_PER_MAP])
        self._lengths[queue[0]] = 0
        done: i64 = 0
        while done < len(queue):
            state = queue[done]
            done += 1
            for number in range(18):
                kind: i64 = CX if number < 9 else CZ
                a, b = (number // 3) % 3, number % 3
                if a == b:
                    continue
                first, second = parity_on(state >> 7, a), parity_on(state >> 7, b)
                weights = self._cz_weights[state]
                if kind == CX:
                    reached = (state ^ (first << (7 + 3 * b))) | self._visits[first ^ second]
                else:
                    reached = state ^ _cross(first, second)
                    weights = (weights + weights_of_cz(first, second)) & WEIGHTS
                if self._lengths[reached] < 0:
                    self._lengths[reached] = self._lengths[state] + 1
                    self._parents[reached], self._moves[reached] = state, word_of(kind, a, b)
                    self._cz_weights[reached] = weights
                    queue = append(queue, reached)


def _cross(first: i64, second: i64) -> i64:
    """The pairs of inputs in the product of two parities, each by the input that it lacks."""
    once, twice = (first * 9) >> 1, (first * 9) >> 2
    return ((once & ((second * 9) >> 2)) ^ (twice & ((second * 9) >> 1))) & 7


def _gates_for(weights: i64) -> i64:
    """The weights 3 and 5 take two."""
    any_bit = (weights | (weights >> 1) | (weights >> 2)) & _ONES
    return popcount(any_bit) + popcount(weights & ((weights >> 1) ^ (weights >> 2)) & _ONES)


def _weights_of_nothing() -> vec[i64]:
    """The 32 ways of writing the identity: sums of Z on a, b and a ^ b, and of S on all."""
    found = {0}
    for generator in [0x22222220, 0x00004440, 0x00440040, 0x04040400, 0x40044000]:
        found = {(each + k * generator & WEIGHTS) for each in found for k in (0, 1)}
    return vec[i64](sorted(found))
