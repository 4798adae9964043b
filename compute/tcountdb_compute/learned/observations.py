"""States and moves as arrays."""

from random import Random
from typing import Final, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tcountdb_compute.learned.game import Game, Rules, State

Bits = NDArray[np.uint8]

PAST_VECTORS: Final = 4
STAGES: Final = 7 + len(Rules)


class Observations(NamedTuple):
    """`past` has the last two loose moves, and those that would go on with a CS and a Toffoli.

    `stages` says how far a gadget has come, and what the rules are.
    """

    tensors: Bits
    past: Bits
    stages: Bits


def observe(game: Game, states: list[State]) -> Observations:
    size = game.dimension
    tensors: list[int] = []
    past: list[int] = []
    stages = np.zeros((len(states), STAGES), np.uint8)
    stages[:, 7 + game.rules] = 1
    for row, state in enumerate(states):
        before, last = (0, 0, *state.loose)[-2:]
        sequel, stage = game.toffoli_sequel(state) if len(state.loose) > 2 else (0, 0)
        # Where a third move makes a gadget of them, the first two are best judged as not yet made.
        undone = game.sum_of(list(state.loose)) if game.rules is Rules.FAVOUR_TOFFOLIS else 0
        tensors.append(state.tensor ^ undone)
        past += last, before, before and before ^ last, sequel
        stages[row, stage or min(len(state.loose), 2)] = 1
    return Observations(
        as_bits(tensors, size**3).reshape(-1, size, size, size),
        as_bits(past, size).reshape(-1, PAST_VECTORS, size),
        stages,
    )


def random_order(size: int, random: Random) -> NDArray[np.intp]:
    return np.array(random.sample(range(size), size))


def permuted(seen: Observations, order: NDArray[np.intp]) -> Observations:
    tensors = seen.tensors[:, order][:, :, order][:, :, :, order]
    return Observations(tensors, seen.past[:, :, order], seen.stages)


def as_bits(vectors: list[int], width: int) -> Bits:
    length = (width + 7) // 8
    packed = np.frombuffer(
        b"".join([each.to_bytes(length, "little") for each in vectors]), np.uint8
    )
    return np.unpackbits(packed.reshape(-1, length), axis=1, count=width, bitorder="little")
