"""Objects that stay in a worker from one task to the next, so that no circuit need travel."""

from collections.abc import Callable
from typing import Any

_OBJECTS: dict[int, object] = {}


class LostError(Exception):
    """The process that held the object has been replaced."""


def create(key: int, factory: Callable[..., object], *args: object) -> None:
    _OBJECTS[key] = factory(*args)


def call(key: int, method: Callable[..., Any], *args: object) -> Any:
    if key not in _OBJECTS:
        raise LostError
    return method(_OBJECTS[key], *args)


def drop(key: int) -> None:
    _OBJECTS.pop(key, None)
