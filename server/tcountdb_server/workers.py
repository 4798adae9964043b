"""The pool of worker processes. Compiled code holds the GIL, so all computing happens there."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from importlib import import_module
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Item = TypeVar("Item")
Result = TypeVar("Result")


class WorkerError(Exception):
    """A worker process died."""


class Workers:
    """An executor that is replaced if one of its processes dies."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._lock = threading.Lock()
        self._executor = self._start()

    def submit(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Result]:
        with self._lock:
            try:
                return self._executor.submit(task, *args, **kwargs)
            except BrokenExecutor:
                self._executor.shutdown(wait=False)
                self._executor = self._start()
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

    def close(self) -> None:
        """Kill the workers, which hold nothing that is not stored."""
        processes = multiprocessing.active_children()
        for process in processes:
            process.kill()
        self._executor.shutdown(cancel_futures=True)

    def _start(self) -> Executor:
        # Forking a process that runs gRPC is not safe.
        executor = ProcessPoolExecutor(self.count, multiprocessing.get_context("spawn"), _prepare)
        for _ in range(self.count):
            executor.submit(int)  # a process starts only when a task waits for it
        return executor


def result_of(future: Future[Result]) -> Result:
    try:
        return future.result()
    except BrokenExecutor:
        raise WorkerError("a worker process died, perhaps for lack of memory") from None


def _prepare() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    threading.Thread(target=_exit_with_server, daemon=True).start()
    import_module("tcountdb_server.tasks.circuits")


def _exit_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(1)
