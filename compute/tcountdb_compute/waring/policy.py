"""VarTODD's policy: every control of appendix B of its paper, each on a schedule."""

import dataclasses
import json
import math
from dataclasses import dataclass, field
from typing import Any

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.json_numbers import as_integer, as_number
from tcountdb_compute.formats.text import decode


def _control(default: Any, low: float, high: float) -> Any:
    return field(default=default, metadata={"range": (low, high)})


@dataclass(frozen=True)
class Controls:
    """The policy at one column count. docs/policies.md says what each control does."""

    min_z_to_research: int = _control(200, 0, 10**9)
    gen_part: float = _control(1.0, 0, 1)
    num_samples: int = _control(16, 1, 10**5)
    max_tohpe: int = _control(8, 0, 10**5)
    tohpe_num_best: int = _control(2, 0, 10**5)
    try_only_tohpe: bool = _control(True, 0, 1)
    min_pool_size: int = _control(4, 1, 10**5)
    max_pool_size: int = _control(16, 1, 10**5)
    max_from_single_ns: int = _control(2, 1, 10**5)
    min_reduction: int = _control(1, 0, 10**5)
    max_reduction: int = _control(1000, 0, 10**5)
    beamsearch_width: int = _control(2, 1, 10**4)
    todd_width: int = _control(2, 1, 10**4)
    temperature: float = _control(0.1, 1e-6, 1e6)
    pool_weights: tuple[float, ...] = _control((1.0, 0.0, 0.0, 0.0, 0.0), -1e6, 1e6)
    pool_centers: tuple[float, ...] = _control((0.0,) * 5, -10, 10)
    pool_power: float = _control(1.0, 0.01, 10)
    final_weights: tuple[float, ...] = _control((1.0, 0.0, 0.0, 0.0, 0.0, 1.0), -1e6, 1e6)
    final_centers: tuple[float, ...] = _control((0.0,) * 6, -10, 10)
    final_power: float = _control(1.0, 0.01, 10)
    plateau_moves: int = _control(20, 0, 10**6)
    restart_share: float = _control(0.7, 0, 1)
    restart_margin: int = _control(16, 0, 10**5)


@dataclass(frozen=True)
class Schedule:
    """`values[i]` holds from `thresholds[i]` columns up, and the last value below them all."""

    thresholds: tuple[int, ...]
    values: tuple[Any, ...]

    def at(self, columns: int) -> Any:
        return self.values[sum(columns < threshold for threshold in self.thresholds)]


@dataclass(frozen=True)
class Policy:
    """Constant controls, and schedules that take the place of some."""

    constants: Controls = field(default_factory=Controls)
    schedules: dict[str, Schedule] = field(default_factory=dict)

    def at(self, columns: int) -> Controls:
        if not self.schedules:
            return self.constants
        scheduled = {name: schedule.at(columns) for name, schedule in self.schedules.items()}
        return dataclasses.replace(self.constants, **scheduled)

    def to_json(self) -> str:
        controls = vars(self.constants) | {
            name: vars(each) for name, each in self.schedules.items()
        }
        lines = [f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in controls.items()]
        return "{\n" + ",\n".join(lines) + "\n}\n"


def read_policy(content: bytes) -> Policy:
    """A JSON object of controls. Those left out have their defaults."""
    try:
        given = json.loads(decode(content))
    except (RecursionError, ValueError) as error:
        raise InputError(
            f"the policy is not valid JSON, at line {getattr(error, 'lineno', 1)}"
        ) from None
    if not isinstance(given, dict):
        raise InputError("the policy must be a JSON object")
    controls = {control.name: control for control in dataclasses.fields(Controls)}
    constants: dict[str, Any] = {}
    schedules: dict[str, Schedule] = {}
    for name, value in given.items():
        if name not in controls:
            raise InputError(f"the policy has an unknown control {name!r}")
        if isinstance(value, dict):
            schedules[name] = _schedule(controls[name], value)
        else:
            constants[name] = _checked(controls[name], value, controls[name].default)
    return Policy(Controls(**constants), schedules)


def _schedule(control: dataclasses.Field[Any], given: dict[str, Any]) -> Schedule:
    thresholds, values = given.get("thresholds"), given.get("values")
    if isinstance(thresholds, list):
        thresholds = list(map(as_integer, thresholds))
    if not (
        len(given) == 2
        and isinstance(thresholds, list)
        and isinstance(values, list)
        and all(type(threshold) is int for threshold in thresholds)
        and thresholds == sorted(set(thresholds), reverse=True)
        and len(values) == len(thresholds) + 1
    ):
        raise InputError(
            f"the schedule of '{control.name}' needs falling 'thresholds' and one more of 'values'"
        )
    return Schedule(tuple(thresholds), tuple(_checked(control, v, control.default) for v in values))


def _checked(control: dataclasses.Field[Any], value: Any, like: Any) -> Any:
    if isinstance(like, tuple):
        if not isinstance(value, list) or len(value) != len(like):
            raise InputError(f"the policy's '{control.name}' must be a list of {len(like)} numbers")
        return tuple(_checked(control, number, 0.0) for number in value)
    low, high = control.metadata["range"]
    value = as_number(value) if type(like) is float else as_integer(value)
    allowed = (int, float) if type(like) is float else (type(like),)
    if type(value) not in allowed or not (low <= value <= high and math.isfinite(value)):
        kinds = {bool: "true or false", int: f"a whole number from {low} to {high}"}
        wanted = kinds.get(type(like), f"a number from {low:g} to {high:g}")
        raise InputError(f"the policy's '{control.name}' must be {wanted}, not {value!r}")
    return type(like)(value)
