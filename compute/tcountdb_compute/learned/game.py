"""TensorGame: each move takes the cube of a vector from the tensor, until nothing is left.

Rewards are written as costs. A move costs 1, and the one that completes a gadget gives back enough
that the gadget costs 2 in all.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache, lru_cache
from itertools import combinations
from typing import Final, NamedTuple

from tcountdb_compute.cp.terms import Term
from tcountdb_compute.gf2.vectors import ones

_TOFFOLI_MOVES: Final = 7


class Rules(IntEnum):
    PLAIN = 0
    GADGETS = 1
    FAVOUR_TOFFOLIS = 2  # three independent moves in a row bring the other four with them


class State(NamedTuple):
    """Bit (i n + j) n + k of `tensor` is an entry. `loose` are the last moves in no gadget."""

    tensor: int
    loose: tuple[int, ...] = ()


class Move(NamedTuple):
    """`gadget` is the one that it completes, if any."""

    state: State
    cost: int
    gadget: Term = ()


@dataclass(frozen=True)
class Game:
    dimension: int
    rules: Rules

    def play(self, state: State, action: int) -> Move:
        tensor = state.tensor ^ cube(action, self.dimension)
        if self.rules is Rules.PLAIN:
            return Move(State(tensor), 1)
        run = (*state.loose, action)
        if len(run) >= 3 and action == run[-2] ^ run[-3]:
            return Move(State(tensor), 0, run[-3:-1])
        if self.rules is Rules.FAVOUR_TOFFOLIS:
            if len(run) == 3 and len(set(run)) == 3:
                return Move(State(tensor ^ self.sum_of(toffoli_moves(*run)[3:])), 0, run)
            return Move(State(tensor, run[-2:]), 1)
        if len(run) == _TOFFOLI_MOVES == len(set(run)) and list(run) == toffoli_moves(*run[:3]):
            return Move(State(tensor), 3 - _TOFFOLI_MOVES, run[:3])
        return Move(State(tensor, run[1 - _TOFFOLI_MOVES :]), 1)

    def sum_of(self, parities: list[int]) -> int:
        tensor = 0
        for parity in parities:
            tensor ^= cube(parity, self.dimension)
        return tensor

    def moves_of(self, term: Term) -> list[int]:
        if len(term) == 3 and self.rules is Rules.GADGETS:
            return toffoli_moves(*term)
        return [*term, term[0] ^ term[1]] if len(term) == 2 else list(term)

    def terms_of(self, actions: list[int]) -> list[Term]:
        """The gates that these moves make."""
        terms: list[Term] = []
        state = State(0)
        for action in actions:
            state, _cost, gadget = self.play(state, action)
            if gadget:
                del terms[1 - len(self.moves_of(gadget)) :]
            terms.append(gadget or (action,))
        return terms

    def penalty(self, state: State) -> int:
        """For a game that runs out of moves: the cost of what is left, monomial by monomial."""
        singles, pairs, triples = _monomials(self.dimension)
        counts = [(state.tensor & mask).bit_count() for mask in (singles, pairs, triples)]
        if self.rules is not Rules.PLAIN:
            return counts[0] + 2 * (counts[1] + counts[2])
        # No tensor needs more than the vectors of up to three ones, and half of them are typical.
        most = (singles | pairs | triples).bit_count() // 2 + 1
        return min(counts[0] + 2 * counts[1] + 4 * counts[2], most)

    def toffoli_sequel(self, state: State) -> tuple[int, int]:
        """The move that goes on with the longest Toffoli under way, and how many it has had."""
        loose = state.loose
        for length in range(len(loose), 2, -1):
            moves = toffoli_moves(*loose[-length:][:3])
            if tuple(moves[:length]) == loose[-length:] and len(set(moves)) == _TOFFOLI_MOVES:
                return moves[length], length
        return 0, 0


def toffoli_moves(a: int, b: int, c: int) -> list[int]:
    return [a, b, c, a ^ b, a ^ c, a ^ b ^ c, b ^ c]


@lru_cache(maxsize=2**14)
def cube(vector: int, dimension: int) -> int:
    places = ones(vector)
    square = sum(vector << dimension * j for j in places)
    return sum(square << dimension * dimension * i for i in places)


@cache
def _monomials(size: int) -> tuple[int, int, int]:
    """One entry for each T, each CS and each CCZ."""

    def mask(entries: list[tuple[int, int, int]]) -> int:
        return sum(1 << (i * size + j) * size + k for i, j, k in entries)

    singles = [(i, i, i) for i in range(size)]
    pairs = [(i, i, j) for i, j in combinations(range(size), 2)]
    return mask(singles), mask(pairs), mask(list(combinations(range(size), 3)))
