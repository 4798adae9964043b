"""The built-in operator: one or two of the kinds of change that the paper's evolution made."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from tcountdb_compute.evolution import tuner as tuners
from tcountdb_compute.evolution.tuner import SPANS, Knob, Tuner, default_knob

Change = Callable[[Tuner, Random], Tuner]


def mutated(parent: Tuner, random: Random) -> Tuner:
    child = parent
    while child == parent:
        for change in random.choices(_CHANGES, k=random.randint(1, 2)):
            child = change(child, random)
    return child


def recentred(tuner: Tuner, point: list[float]) -> Tuner:
    """With each control's centre where this point puts its first stage."""
    knobs: dict[str, Knob] = {}
    offset = 0
    for name, knob in tuner.controls.items():
        center = float(knob.value(point[offset], SPANS[name]))
        knobs[name] = replace(knob, center=center or knob.center)  # exp could never leave 0
        offset += 1 + len(knob.schedule)
    return replace(tuner, controls=knobs)


def _free_or_fix(tuner: Tuner, random: Random) -> Tuner:
    name = random.choice(list(tuner.controls if random.random() < 0.3 else SPANS))
    others = {key: knob for key, knob in tuner.controls.items() if key != name}
    return replace(
        tuner,
        controls=others
        if name in tuner.controls and others
        else others | {name: default_knob(name)},
    )


def _transform(tuner: Tuner, random: Random) -> Tuner:
    name, knob = random.choice(list(tuner.controls.items()))
    scale = round(min(tuners.MOST_SCALE, knob.scale * random.choice((0.5, 2))), 4)
    knob = replace(knob, scale=scale, transform=random.choice((knob.transform, *tuners.TRANSFORMS)))
    return replace(tuner, controls=tuner.controls | {name: knob})


def _schedule(tuner: Tuner, random: Random) -> Tuner:
    name, knob = random.choice(list(tuner.controls.items()))
    knob = replace(knob, schedule=tuple(sorted(set(_shares(random)), reverse=True)))
    return replace(tuner, controls=tuner.controls | {name: knob})


def _objective(tuner: Tuner, random: Random) -> Tuner:
    return replace(tuner, repeats=random.randint(1, 3), aggregate=random.choice(tuners.AGGREGATES))


def _optimiser(tuner: Tuner, random: Random) -> Tuner:
    return replace(
        tuner, optimiser=random.choice(tuners.OPTIMISERS), population=random.randint(2, 8)
    )


def _restarts(tuner: Tuner, random: Random) -> Tuner:
    return replace(tuner, restarts=_shares(random))


def _reuse(tuner: Tuner, random: Random) -> Tuner:
    return replace(tuner, reuse=random.choice((0.0, 0.3, 0.6, 0.8)))


def _shares(random: Random) -> tuple[float, ...]:
    return tuple(random.randint(1, 9) / 10 for _ in range(random.randint(0, tuners.MOST_STAGES)))


_CHANGES: list[Change] = [
    _free_or_fix,
    _free_or_fix,
    _transform,
    _schedule,
    _objective,
    _optimiser,
    _restarts,
    _reuse,
]
