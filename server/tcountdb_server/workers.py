"""Pools of worker processes. Compiled code holds the GIL, so all computing happens there."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from importlib import import_module
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")


class WorkerError(Exception):
    """A worker process died, or a cluster cannot be used."""


class Workers:
    """An executor, and how many tasks it runs at once."""

    def __init__(self, executor: Executor, count: int) -> None:
        self.count = count
        self._executor = executor

    def submit(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Result]:
        return self._executor.submit(task, *args, **kwargs)

    def run(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        return result_of(self.submit(task, *args, **kwargs))

    def spread(self, task: Callable[[list[Item]], list[Result]], items: list[Item]) -> list[Result]:
        """Deal the items out to the workers. The task gives one result for each, in order."""
        count = min(self.count, len(items))
        futures = [self.submit(task, items[start::count]) for start in range(count)]
        shares = list(map(result_of, futures))
        return [shares[place % count][place // count] for place in range(len(items))]


class LocalWorkers(Workers):
    """Processes that are replaced if one dies. In the background they yield to all others."""

    def __init__(self, count: int, in_background: bool = False) -> None:
        self.restarts = 0
        self._in_background = in_background
        self._lock = threading.Lock()
        super().__init__(self._start(count), count)

    def submit(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Result]:
        with self._lock:
            try:
                return self._executor.submit(task, *args, **kwargs)
            except BrokenExecutor:
                self._executor.shutdown(wait=False)
                self._executor = self._start(self.count)
                self.restarts += 1
                return self._executor.submit(task, *args, **kwargs)

    def close(self) -> None:
        """Kill the workers of every pool, which hold nothing that is not stored."""
        for process in multiprocessing.active_children():
            process.kill()
        self._executor.shutdown(cancel_futures=True)

    def _start(self, count: int) -> Executor:
        # Forking a process that runs gRPC is not safe.
        context = multiprocessing.get_context("spawn")
        executor = ProcessPoolExecutor(count, context, _prepare, (self._in_background,))
        for _ in range(count):
            executor.submit(int)  # a process starts only when a task waits for it
        return executor


def result_of(future: Future[Result]) -> Result:
    try:
        return future.result()
    except BrokenExecutor:
        raise WorkerError("a worker process died, perhaps for lack of memory") from None


def _prepare(in_background: bool) -> None:
    if in_background:
        os.nice(10)
        if hasattr(os, "SCHED_IDLE"):  # a process that is only nice still finishes its time slice
            with suppress(OSError):
                os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    for number in (signal.SIGINT, signal.SIGHUP):  # a terminal sends them to the whole group
        signal.signal(number, signal.SIG_IGN)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threading.Thread(target=_exit_with_server, daemon=True).start()
    import_module("tcountdb_server.tasks.circuits")
    import_module("tcountdb_compute.strategy.lane")


def _exit_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
