"""The network: a torso of symmetrised axial attention, a policy head and a value head.

The torso works on a grid with one cell for each pair of coordinates. The policy head draws a factor
bit by bit. The value head gives quantiles of the cost that is still to come.
"""

from functools import partial
from typing import Final

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from tcountdb_compute.learned.observations import PAST_VECTORS, STAGES, Observations

Weights = dict[str, Array]

_WIDTH: Final = 32
_LAYERS: Final = 2
_QUANTILES: Final = 8
_HEAD_WIDTH: Final = 48
_PREFIX_FEATURES: Final = 7


def shapes(size: int) -> dict[str, tuple[int, ...]]:
    """Of the weights. A matrix has one more row, for its bias."""
    width = _WIDTH
    found: dict[str, tuple[int, ...]] = {
        "cells": (2 * size + 8 + 2 * PAST_VECTORS + STAGES + 1, width),
        "links": (width + 1, 2 * width),
        "rows": (3 * width + 1, _HEAD_WIDTH),
        "places": (size, _HEAD_WIDTH),
        "prefix": (width + _PREFIX_FEATURES + 1, _HEAD_WIDTH),
        "policy": (_HEAD_WIDTH + 1, _HEAD_WIDTH),
        "bit": (_HEAD_WIDTH + 1, 1),
        "value": (2 * width + 3 + 1, 2 * width),
        "quantiles": (2 * width + 1, _QUANTILES),
    }
    for layer in range(_LAYERS):
        for axis in "row", "column":
            found[f"{axis} attention {layer}"] = (width + 1, 3 * width)
            found[f"{axis} symmetry {layer}"] = (size, size)
        found[f"widen {layer}"] = (width + 1, 2 * width)
        found[f"narrow {layer}"] = (2 * width + 1, width)
    return found


def random_weights(size: int, seed: int) -> Weights:
    random = np.random.default_rng(seed)
    scales = {"bit": 0.1, "quantiles": 0.1, "places": 0.1}
    return {
        name: jnp.asarray(random.normal(0, scales.get(name, 1) / shape[0] ** 0.5, shape), "float32")
        for name, shape in shapes(size).items()
    }


@partial(jax.jit, static_argnames="samples")
def sample(weights: Weights, seen: Observations, key: int, samples: int) -> tuple[Array, Array]:
    """The bits of some moves for each state, and its cost as a risk-seeker sees it."""
    view = _View(weights, seen)
    batch, size = seen.tensors.shape[:2]
    noise = jax.random.logistic(jax.random.key(key), (size, batch, samples))

    def draw(bits: Array, place: Array) -> tuple[Array, None]:
        drawn = view.logits(bits, place) > noise[place]
        return bits.at[:, :, place].set(drawn.astype(bits.dtype)), None

    bits, _ = jax.lax.scan(draw, jnp.zeros((batch, samples, size)), jnp.arange(size))
    return bits, view.quantiles()[:, : _QUANTILES // 2].mean(axis=1)


def losses(weights: Weights, seen: Observations, bits: Array, costs: Array) -> tuple[Array, Array]:
    """The policy's cross-entropy for these moves, and the value's quantile loss."""
    view, size = _View(weights, seen), bits.shape[2]
    bits = bits.astype("float32")
    logits = jax.vmap(view.logits, (None, 0), 2)(bits, jnp.arange(size))
    policy = (jax.nn.softplus(logits) - bits * logits).sum(axis=2).mean()
    errors = costs[:, None] - view.quantiles()
    levels = (jnp.arange(_QUANTILES) + 0.5) / _QUANTILES
    return policy, jnp.maximum(levels * errors, (levels - 1) * errors).mean()


class _View:
    """What the torso makes of a batch of states."""

    def __init__(self, weights: Weights, seen: Observations) -> None:
        self._weights = weights
        self._tensors = jnp.asarray(seen.tensors, "float32")
        self._size = self._tensors.shape[1]
        self._triples, self._pairs = _sparse_form(self._tensors)
        grid = _dense(weights["cells"], self._cells(seen))
        for layer in range(_LAYERS):
            grid = self._attend(grid, "row", layer)
            grid = self._attend(grid.swapaxes(1, 2), "column", layer).swapaxes(1, 2)
            wide = jax.nn.relu(_dense(weights[f"widen {layer}"], _normal(grid)))
            grid += _dense(weights[f"narrow {layer}"], wide)
        self._grid = grid = _normal(grid)
        self._diagonal = jnp.einsum("biic->bic", grid)
        rows = grid.mean(axis=2)
        whole = jnp.broadcast_to(rows.mean(axis=1, keepdims=True), rows.shape)
        joined = jnp.concatenate([self._diagonal, rows, whole], axis=2)
        self._rows = _dense(weights["rows"], joined) + weights["places"]
        self._links = _dense(weights["links"], grid)

    def logits(self, bits: Array, place: Array) -> Array:
        """That a move has a 1 at this place, given its bits before it."""
        weights, earlier = self._weights, jnp.arange(self._size) < place
        ones, zeros = bits * earlier, (1 - bits) * earlier
        links = self._links[:, place]
        pull = ones @ links[..., :_WIDTH] + zeros @ links[..., _WIDTH:]
        triples, tensors = self._triples[:, place], self._tensors[:, place]
        features = [
            ones.sum(axis=2),
            jnp.minimum(ones.sum(axis=2), 1),
            ((ones @ triples) * ones).sum(axis=2) / 2,
            ((ones @ tensors) * ones).sum(axis=2) / 2,
            (ones * self._pairs[:, None, place]).sum(axis=2),
            ((ones @ triples) * ~earlier).sum(axis=2),
            ((ones @ self._triples.sum(axis=1)) * ones).sum(axis=2) / 2,
        ]
        prefix = jnp.concatenate([pull / 2, jnp.stack(features, axis=2) / 2], axis=2)
        hidden = jax.nn.relu(self._rows[:, place, None] + _dense(weights["prefix"], prefix))
        hidden = jax.nn.relu(_dense(weights["policy"], hidden))
        return _dense(weights["bit"], hidden)[..., 0]

    def quantiles(self) -> Array:
        singles = jnp.einsum("bii->b", self._pairs)
        counts = [
            self._triples.sum(axis=(1, 2, 3)) / 6,
            (self._pairs.sum(axis=(1, 2)) - singles) / 2,
            singles,
        ]
        parts = [
            self._grid.mean(axis=(1, 2)),
            self._diagonal.mean(axis=1),
            jnp.stack(counts, axis=1) / self._size,
        ]
        hidden = jax.nn.relu(_dense(self._weights["value"], jnp.concatenate(parts, axis=1)))
        return self._size * _dense(self._weights["quantiles"], hidden)

    def _cells(self, seen: Observations) -> Array:
        tensors, pairs = self._tensors, self._pairs
        past = jnp.asarray(seen.past, "float32").swapaxes(1, 2)
        singles = jnp.einsum("bii->bi", pairs)
        numbers = [
            jnp.broadcast_to(jnp.eye(self._size), pairs.shape),
            jnp.einsum("biij->bij", tensors),
            pairs,
            singles[:, :, None] + singles[:, None],
            self._triples.sum(axis=3) / 2,
            jnp.minimum(self._triples.sum(axis=3), 1),
            jnp.einsum("bikl,bjkl->bij", self._triples, self._triples) / 4,
            pairs @ pairs / 2,
        ]
        stages = jnp.broadcast_to(seen.stages[:, None, None], (*pairs.shape, STAGES))
        both, either = past[:, :, None] * past[:, None], past[:, :, None] + past[:, None]
        return jnp.concatenate(
            [tensors, self._triples, jnp.stack(numbers, axis=3), both, either, stages], axis=3
        )

    def _attend(self, grid: Array, axis: str, layer: int) -> Array:
        """Attention along each row, and then each cell is mixed with its mirror image."""
        mixed = _dense(self._weights[f"{axis} attention {layer}"], _normal(grid))
        queries, keys, values = jnp.split(mixed, 3, axis=3)
        grid += jax.nn.softmax(queries @ keys.swapaxes(2, 3) / _WIDTH**0.5) @ values
        share = jax.nn.sigmoid(self._weights[f"{axis} symmetry {layer}"])[:, :, None]
        return share * grid + (1 - share) * grid.swapaxes(1, 2)


def _sparse_form(tensors: Array) -> tuple[Array, Array]:
    """The tensor in another basis: the cubes of the vectors with up to three ones.

    Those of the triples, and those of the pairs with the unit vectors' on the diagonal.
    """
    apart = 1 - jnp.eye(tensors.shape[1])
    triples = tensors * apart[:, :, None] * apart[:, None] * apart
    pairs = (triples.sum(axis=3) + jnp.einsum("biij->bij", tensors)) % 2 * apart
    singles = jnp.einsum("biii->bi", tensors) + pairs.sum(axis=2) + triples.sum(axis=(2, 3)) / 2
    return triples, pairs + (singles % 2)[:, :, None] * (1 - apart)


def _dense(matrix: Array, inputs: Array) -> Array:
    return inputs @ matrix[:-1] + matrix[-1]


def _normal(grid: Array) -> Array:
    return grid * jax.lax.rsqrt((grid * grid).mean(axis=-1, keepdims=True) + 1e-6)
