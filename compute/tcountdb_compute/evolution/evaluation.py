"""Running one tuner for a fixed amount of work, and its fitness (equation C1)."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Final

from tcountdb_compute.evolution.optimisers import Point, optimiser
from tcountdb_compute.evolution.tuner import Tuner
from tcountdb_compute.strategy.tuning import fitness_of, run_once
from tcountdb_compute.waring.policy import Policy
from tcountdb_compute.waring.vartodd import Path

# The paper gives no figure. This one puts an idle reuse behind any run that gets as low by itself.
_PENALTY: Final = 1.0


@dataclass(frozen=True)
class Evaluation:
    """`path` leads from the tensor's own parities to the best result, which `point` gave."""

    fitness: float
    path: Path
    point: Point
    policy: Policy
    counts: list[int]  # at the end of each run


def evaluate(
    tuner: Tuner,
    dimension: int,
    known: Path,
    seed: int,
    work: int,
    stops: Callable[[], bool],
    deadline: float,
) -> Evaluation:
    """`known` is the best path of earlier tuners."""
    random, first = Random(seed), len(known[0])
    lowest = len(known[-1]) if len(known) > 1 else first // 2
    path = prefix = _part_of(known, tuner.reuse)
    is_reusing = len(prefix) > 1
    best = [0.0] * tuner.coordinates
    counts: list[int] = []
    stages = 1 + len(tuner.restarts)
    for stage in range(stages):
        prefix = _part_of(path, tuner.restarts[stage - 1]) if stage else prefix
        search = optimiser(tuner.optimiser, best, tuner.population, random)
        point, end = next(search), work - work // (stages - stage)
        while work > end and not stops():
            policy = tuner.policy_at(point, first, lowest)
            values: list[float] = []
            while len(values) < tuner.repeats and work > 0:
                run = run_once(
                    policy, dimension, prefix[-1], random.getrandbits(62), work, stops, deadline
                )
                work -= run.work + 1
                values.append(run.fitness)
                counts.append(len(run.path[-1]))
                if run.fitness < fitness_of(path[-1], dimension):
                    path, best = prefix[:-1] + run.path, point
            point = search.send(
                min(values) if tuner.aggregate == "min" else statistics.mean(values)
            )
    is_idle = is_reusing and len(path[-1]) >= len(known[-1])
    fitness = fitness_of(path[-1], dimension) + _PENALTY * is_idle
    return Evaluation(fitness, path, best, tuner.policy_at(best, first, lowest), counts)


def _part_of(path: Path, share: float) -> Path:
    """Up to the last state that is at most this share of the way down."""
    threshold = len(path[0]) - share * (len(path[0]) - len(path[-1]))
    return [state for state in path if len(state) >= threshold]
