"""Inner optimisers on the box of coordinates. Each yields points and is sent their values."""

import math
from collections.abc import Generator
from random import Random
from typing import Final

import numpy as np

from tcountdb_compute.strategy.tuning import BOX

Point = list[float]
Optimiser = Generator[Point, float, None]

# The constriction coefficients of Clerc and Kennedy.
_INERTIA: Final = 0.73
_PULL: Final = 1.5


def optimiser(name: str, start: Point, population: int, random: Random) -> Optimiser:
    return {"pso": _swarm, "cmaes": _cma, "random": _around_the_best}[name](
        start, population, random
    )


def _swarm(start: Point, population: int, random: Random) -> Optimiser:
    places = [start, *(_near(start, 1.0, random) for _ in range(population - 1))]
    speeds = [[0.0] * len(start) for _ in places]
    bests = [(math.inf, place) for place in places]
    while True:
        for index, place in enumerate(places):
            bests[index] = min(bests[index], ((yield place), place))
        leader = min(bests)[1]
        for index, (_, own) in enumerate(bests):
            speeds[index] = [
                _INERTIA * v + _PULL * (random.random() * (p - x) + random.random() * (g - x))
                for x, v, p, g in zip(places[index], speeds[index], own, leader, strict=True)
            ]
            places[index] = [
                _boxed(x + v) for x, v in zip(places[index], speeds[index], strict=True)
            ]


def _cma(start: Point, population: int, random: Random) -> Optimiser:
    from cmaes import CMA

    mean = np.array([*start, 0.0])  # it needs two coordinates
    bounds = np.array([[-BOX, BOX]] * len(mean))
    search = CMA(mean, 0.8, bounds, seed=random.getrandbits(32), population_size=max(4, population))
    while True:
        tried = []
        for _ in range(search.population_size):
            point = search.ask()
            tried.append((point, (yield point[:-1].tolist())))
        search.tell(tried)


def _around_the_best(start: Point, population: int, random: Random) -> Optimiser:
    best = (yield start), start
    while True:
        for point in [_near(best[1], 0.7, random) for _ in range(population)]:
            best = min(best, ((yield point), point))


def _near(point: Point, spread: float, random: Random) -> Point:
    return [_boxed(random.gauss(x, spread)) for x in point]


def _boxed(coordinate: float) -> float:
    return min(max(coordinate, -BOX), BOX)
