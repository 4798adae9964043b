"""A tuner as data: which controls are free and how, the inner optimiser, and its restarts.

In the paper a tuner is a program. Here nothing in one is executed, so it can come from anywhere.
"""

import dataclasses
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Final, NamedTuple

from tcountdb_compute.errors import InputError
from tcountdb_compute.strategy.tuning import scheduled
from tcountdb_compute.waring.policy import Controls, Policy

TRANSFORMS: Final = ("linear", "exp")
OPTIMISERS: Final = ("pso", "cmaes", "random")
AGGREGATES: Final = ("mean", "min")
MOST_STAGES: Final = 3
MOST_SCALE: Final = 4.0
POPULATIONS: Final = (2, 32)
REPEATS: Final = (1, 8)


class Span(NamedTuple):
    """A control's default, whose type is the control's, and its range."""

    default: Any
    low: float
    high: float


def _spans() -> dict[str, Span]:
    spans: dict[str, Span] = {}
    for control in dataclasses.fields(Controls):
        default, bounds = control.default, control.metadata["range"]
        if isinstance(default, tuple):
            spans |= {f"{control.name}.{i}": Span(each, *bounds) for i, each in enumerate(default)}
        elif not control.name.startswith("restart_"):  # a trial is a single run
            spans[control.name] = Span(default, *bounds)
    return spans


SPANS: Final = _spans()


@dataclass(frozen=True)
class Knob:
    """A coordinate x gives center + scale x, or center exp(scale x).

    `schedule` has falling shares of the way from the lowest count up to the first. Below each, the
    control has another coordinate.
    """

    transform: str
    center: float
    scale: float
    schedule: tuple[float, ...] = ()

    def value(self, coordinate: float, span: Span) -> Any:
        step = self.scale * coordinate
        value = self.center * math.exp(step) if self.transform == "exp" else self.center + step
        value = min(max(value, span.low), span.high)
        return float(value) if type(span.default) is float else type(span.default)(round(value))


@dataclass(frozen=True)
class Tuner:
    """Each of the `restarts` begins a new stage that far along the best path so far.

    The first stage begins `reuse` of the way along the best path of earlier tuners.
    """

    controls: dict[str, Knob] = field(default_factory=dict)
    optimiser: str = "pso"
    population: int = 4
    repeats: int = 1
    aggregate: str = "mean"
    restarts: tuple[float, ...] = (0.5,)
    reuse: float = 0.0

    @property
    def coordinates(self) -> int:
        return sum(1 + len(knob.schedule) for knob in self.controls.values())

    def policy_at(self, point: Sequence[float], first: int, lowest: int) -> Policy:
        shares = sorted({s for knob in self.controls.values() for s in knob.schedule}, reverse=True)
        stages: dict[int, Controls] = {}
        for share in [1.0, *shares]:
            values: dict[str, Any] = vars(Controls()).copy()
            offset = 0
            for name, knob in self.controls.items():
                stage = sum(share <= each for each in knob.schedule)
                _assign(values, name, knob.value(point[offset + stage], SPANS[name]))
                offset += 1 + len(knob.schedule)
            stages.setdefault(round(lowest + share * (first - lowest)), Controls(**values))
        return scheduled(list(stages.items()))

    def to_json(self) -> str:
        return json.dumps(dataclasses.asdict(self))


def default_knob(name: str) -> Knob:
    span = SPANS[name]
    is_a_size = span.low >= 0 and span.high > 1 and span.default > 0
    return (
        Knob("exp", float(span.default), 0.8)
        if is_a_size
        else Knob("linear", float(span.default), 0.5)
    )


def first_tuner() -> Tuner:
    """As the paper's: a few controls, particle swarms and a staged restart."""
    names = "min_z_to_research num_samples max_pool_size temperature final_weights.5"
    return Tuner({name: default_knob(name) for name in names.split()})


def read_tuner(text: str) -> Tuner:
    try:
        given = json.loads(text)
    except (RecursionError, ValueError):
        raise InputError("the tuner is not valid JSON") from None
    given = vars(Tuner()) | _object(given, "the tuner", list(vars(Tuner())))
    knobs = _object(given["controls"], "'controls'", list(SPANS))
    if not knobs:
        raise InputError("a tuner must free at least one control")
    return Tuner(
        {name: _knob(name, each) for name, each in knobs.items()},
        _choice(given["optimiser"], "optimiser", OPTIMISERS),
        _whole(given["population"], "population", *POPULATIONS),
        _whole(given["repeats"], "repeats", *REPEATS),
        _choice(given["aggregate"], "aggregate", AGGREGATES),
        _shares(given["restarts"], "restarts"),
        _number(given["reuse"], "reuse", 0, 1),
    )


def _assign(values: dict[str, Any], name: str, value: Any) -> None:
    control, _, place = name.partition(".")
    if place:
        value = tuple(value if i == int(place) else old for i, old in enumerate(values[control]))
    values[control] = value


def _knob(name: str, given: object) -> Knob:
    default, span = vars(default_knob(name)), SPANS[name]
    parts = default | _object(given, f"'{name}'", list(default))
    return Knob(
        _choice(parts["transform"], f"{name}.transform", TRANSFORMS),
        _number(parts["center"], f"{name}.center", span.low, span.high),
        _number(parts["scale"], f"{name}.scale", 0, MOST_SCALE),
        tuple(sorted(set(_shares(parts["schedule"], f"{name}.schedule")), reverse=True)),
    )


def _object(given: object, what: str, keys: list[str]) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"{what} must be a JSON object")
    for key in given:
        if key not in keys:
            raise InputError(f"{what} has the unknown key {key[:40]!r}")
    return given


def _choice(given: object, what: str, choices: tuple[str, ...]) -> str:
    if not isinstance(given, str) or given not in choices:
        raise InputError(f"'{what}' must be one of {', '.join(choices)}")
    return given


def _number(given: object, what: str, low: float, high: float) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float) or not low <= given <= high:
        raise InputError(f"'{what}' must be a number from {low:g} to {high:g}")
    return float(given)


def _whole(given: object, what: str, low: int, high: int) -> int:
    if not (number := _number(given, what, low, high)).is_integer():
        raise InputError(f"'{what}' must be a whole number")
    return int(number)


def _shares(given: object, what: str) -> tuple[float, ...]:
    if not isinstance(given, list | tuple) or len(given) > MOST_STAGES:
        raise InputError(f"'{what}' must be a list of up to {MOST_STAGES} numbers")
    return tuple(_number(each, what, 0.01, 0.99) for each in given)
