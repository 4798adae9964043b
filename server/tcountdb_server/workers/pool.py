"""Where tasks run. Compiled code holds the GIL, so all computing happens in other processes."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")


class WorkerError(Exception):
    """A worker process died, or a cluster cannot be used."""


class Workers:
    """An executor, and how many tasks it runs at once."""

    def __init__(self, executor: Executor, count: int) -> None:
        self._count = count
        self._executor = executor

    @property
    def count(self) -> int:
        return self._count

    def submit(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Result]:
        return self._executor.submit(task, *args, **kwargs)

    def run(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        return self.submit(task, *args, **kwargs).result()

    def spread(self, task: Callable[[list[Item]], list[Result]], items: list[Item]) -> list[Result]:
        """Deal the items out to the workers. The task gives one result for each, in order."""
        count = min(self.count, len(items))
        futures = [self.submit(task, items[start::count]) for start in range(count)]
        shares = [future.result() for future in futures]
        return [shares[place % count][place // count] for place in range(len(items))]
