"""The learner: steps of Adam on a mixture of lessons, from one checkpoint to the next."""

import io
import zipfile
from collections.abc import Callable
from random import Random
from typing import Final

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jax import Array

from tcountdb_compute.learned import network
from tcountdb_compute.learned.course import Checkpoint, Material
from tcountdb_compute.learned.lessons import Lesson, demonstration, in_any_basis, lessons_of
from tcountdb_compute.learned.network import Weights
from tcountdb_compute.learned.observations import (
    Observations,
    as_bits,
    observe,
    permuted,
    random_order,
)

_BATCH: Final = 64
_LESSONS_PER_GAME: Final = 4
_SHARE_OF_EACH_SOURCE: Final = 8  # one part in this many; the rest is synthetic
_PARTS: Final = ("weights", "mean", "variance")
_ADAM: Final = optax.scale_by_adam(b2=0.99)


def first_checkpoint(size: int, seed: int) -> Checkpoint:
    weights = network.random_weights(size, seed)
    return _packed(weights, _ADAM.init(weights))


def is_readable(checkpoint: Checkpoint, size: int) -> bool:
    try:
        weights = weights_of(checkpoint, size)
    except (EOFError, KeyError, OSError, ValueError, zipfile.BadZipFile):
        return False
    return all(np.isfinite(each).all() for each in weights.values())


def weights_of(checkpoint: Checkpoint, size: int) -> Weights:
    return _unpacked(checkpoint, size)[0]


def learn(
    checkpoint: Checkpoint, material: Material, steps: int, seed: int, stops: Callable[[], bool]
) -> tuple[Checkpoint, float]:
    """The next checkpoint, and the mean loss on the way there."""
    random, game, size = Random(seed), material.game, material.game.dimension
    weights, moments = _unpacked(checkpoint, size)
    losses: list[float] = []
    while len(losses) < steps and not stops():
        lessons, order = _batch(material, random), random_order(size, random)
        seen = permuted(observe(game, [lesson.state for lesson in lessons]), order)
        bits = as_bits([action for lesson in lessons for action in lesson.actions], size)
        bits = bits.reshape(_BATCH, -1, size)[:, :, order]
        costs = np.array([lesson.cost for lesson in lessons], np.float32)
        weights, moments, loss = _step(weights, moments, seen, bits, costs)
        losses.append(float(loss))
    return _packed(weights, moments), sum(losses) / max(1, len(losses))


def _batch(material: Material, random: Random) -> list[Lesson]:
    game, share = material.game, _BATCH // _SHARE_OF_EACH_SOURCE
    lessons = random.sample(material.lessons, min(share, len(material.lessons)))
    for known in filter(None, (material.found, material.stored)):
        for _ in range(share // _LESSONS_PER_GAME):
            terms = known[int(len(known) * random.random() ** 2)]  # the first are the best
            lessons += lessons_of(
                in_any_basis(terms, game, random), game, random, _LESSONS_PER_GAME
            )
    while len(lessons) < _BATCH:
        lessons += lessons_of(demonstration(game, random), game, random, _LESSONS_PER_GAME)
    return lessons[:_BATCH]


@jax.jit
def _step(
    weights: Weights, moments: optax.ScaleByAdamState, seen: Observations, bits: Array, costs: Array
) -> tuple[Weights, optax.ScaleByAdamState, Array]:
    def loss_of(weights: Weights) -> Array:
        policy, value = network.losses(weights, seen, bits, costs)
        return policy + value

    loss, gradients = jax.value_and_grad(loss_of)(weights)
    directions, moments = _ADAM.update(gradients, moments)
    rate = 6e-3 * jnp.minimum(moments.count / 20, (1 + moments.count / 1000) ** -0.5)
    return {name: weights[name] - rate * directions[name] for name in weights}, moments, loss


def _packed(weights: Weights, moments: optax.ScaleByAdamState) -> Checkpoint:
    parts = zip(_PARTS, (weights, moments.mu, moments.nu), strict=True)
    arrays = {f"{part} {name}": np.asarray(each[name]) for part, each in parts for name in weights}
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    return Checkpoint(int(moments.count), buffer.getvalue())


def _unpacked(checkpoint: Checkpoint, size: int) -> tuple[Weights, optax.ScaleByAdamState]:
    shapes = network.shapes(size)
    with np.load(io.BytesIO(checkpoint.content)) as archive:
        weights, mean, variance = (
            {name: jnp.asarray(archive[f"{part} {name}"].reshape(shapes[name])) for name in shapes}
            for part in _PARTS
        )
    return weights, optax.ScaleByAdamState(jnp.asarray(checkpoint.steps, "int32"), mean, variance)
