"""Policies as points of a box, and their fitness (appendix C of the VarTODD paper)."""

import time
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Final

from tcountdb_compute.gf2.vectors import weight
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.policy import Controls, Policy, Schedule
from tcountdb_compute.waring.vartodd import Path, VarTodd

BOX: Final = 2.0  # every latent coordinate lies between minus this and this

_DEFAULT: Final = Controls()
# How far a unit step scales each control.
_SCALES: Final = {
    "min_z_to_research": 6.0,
    "num_samples": 2.5,
    "max_tohpe": 2.5,
    "min_pool_size": 2.0,
    "max_pool_size": 2.0,
    "beamsearch_width": 2.0,
    "todd_width": 1.6,
    "temperature": 4.0,
    "plateau_moves": 2.0,
}
_POOL_WEIGHTS: Final = [f"pool_weight_{place}" for place in range(1, 5)]
_FINAL_WEIGHTS: Final = [f"final_weight_{place}" for place in range(1, 6)]
COORDINATES: Final = (*_SCALES, "try_only_tohpe", *_POOL_WEIGHTS, *_FINAL_WEIGHTS)


@dataclass(frozen=True)
class Run:
    """Fitness is the last count plus its density, which only breaks ties. Lower is better."""

    fitness: float
    path: Path
    work: int


def controls_at(point: dict[str, float]) -> Controls:
    """The origin gives the defaults. The weight of the reduction stays 1, as the others' unit."""

    def shifted(weights: tuple[float, ...], names: list[str]) -> tuple[float, ...]:
        pairs = zip(weights[1:], names, strict=True)
        return (weights[0], *(round(old + point[name] / 2, 3) for old, name in pairs))

    scaled: dict[str, Any] = {}
    for name, scale in _SCALES.items():
        default = getattr(_DEFAULT, name)
        value = default * scale ** point[name]
        scaled[name] = max(1, round(value)) if type(default) is int else round(value, 4)
    return replace(
        _DEFAULT,
        **scaled,
        try_only_tohpe=point["try_only_tohpe"] < 0.5,
        pool_weights=shifted(_DEFAULT.pool_weights, _POOL_WEIGHTS),
        final_weights=shifted(_DEFAULT.final_weights, _FINAL_WEIGHTS),
    )


def scheduled(stages: list[tuple[int, Controls]]) -> Policy:
    """Each stage's controls hold from the count at which it started down to the next stage's."""
    thresholds = tuple(start + 1 for start, _ in stages[1:])
    schedules: dict[str, Schedule] = {}
    for control in fields(Controls):
        values = tuple(getattr(controls, control.name) for _, controls in stages)
        if len(set(values)) > 1:
            schedules[control.name] = Schedule(thresholds, values)
    return Policy(stages[0][1], schedules)


def run_once(
    policy: Policy,
    dimension: int,
    start: list[int],
    seed: int,
    work: int,
    stops: Callable[[], bool],
    deadline: float,
) -> Run:
    """Until the beam dies out. A policy too slow for the work on offer ends at a high count."""
    search, random = VarTodd(policy, dimension, start), Random(seed)
    spent = 0
    while spent < work and time.time() < deadline and not stops():
        spent += search.step(random, deadline)
        if search.is_between_runs:
            break
    return Run(fitness_of(search.best, dimension), search.best_path or [start], spent)


def fitness_of(parities: list[int], dimension: int) -> float:
    return len(parities) + sum(map(weight, parities)) / (len(parities) * dimension + 1)
