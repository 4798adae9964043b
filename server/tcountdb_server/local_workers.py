"""Worker processes on the server's machine.

A thread of the server talks to each directly. Beside the standard process pool that saves three
hand-overs a task, and a process that dies takes only its own task with it.
"""

import pickle
import queue
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, ParamSpec, TypeVar

from tcountdb_server.workers import WorkerError, Workers

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class LocalWorkers(Workers):
    """A process starts when it is first needed, and again if it has died."""

    def __init__(self, count: int, in_background: bool = False) -> None:
        super().__init__(ThreadPoolExecutor(count), count)
        self._all = [_Worker(in_background) for _ in range(count)]
        self._idle: queue.LifoQueue[_Worker] = queue.LifoQueue()
        for worker in reversed(self._all):
            self._idle.put(worker)

    @property
    def restarts(self) -> int:
        return sum(max(0, worker.starts - 1) for worker in self._all)

    def warm(self, count: int) -> None:
        """Start this many ahead of their first task."""
        for worker in self._all[:count]:
            worker.channel()

    def submit(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Future[Result]:
        return self._executor.submit(lambda: self.run(task, *args, **kwargs))

    def run(
        self, task: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        worker = self._idle.get()
        try:
            has_failed, outcome = worker.ask((task, args, kwargs))
        finally:
            self._idle.put(worker)
        if has_failed:
            raise outcome
        result: Result = outcome
        return result

    def close(self) -> None:
        """Kill the workers, which hold nothing that is not stored."""
        for worker in self._all:
            worker.retire()
        self._executor.shutdown(cancel_futures=True)


class _Worker:
    def __init__(self, in_background: bool) -> None:
        self.starts = 0
        self._flags = ["--background"] if in_background else []
        self._lock = threading.Lock()
        self._running: tuple[subprocess.Popen[bytes], socket.socket] | None = None
        self._is_retired = False

    def ask(self, task: object) -> tuple[bool, Any]:
        request, channel = pickle.dumps(task, pickle.HIGHEST_PROTOCOL), self.channel()
        try:
            channel.sendall(request)
            with channel.makefile("rb") as answers:
                answer: tuple[bool, Any] = pickle.load(answers)
        except (EOFError, OSError, pickle.UnpicklingError, MemoryError):
            with self._lock:
                self._kill()
            raise WorkerError("a worker process died, perhaps for lack of memory") from None
        return answer

    def channel(self) -> socket.socket:
        with self._lock:
            if self._is_retired:
                raise WorkerError("the workers have been stopped")
            if self._running is None or self._running[0].poll() is not None:
                self._kill()
                self._running = self._start()
            return self._running[1]

    def retire(self) -> None:
        with self._lock:
            self._is_retired = True
            self._kill()

    def _start(self) -> "tuple[subprocess.Popen[bytes], socket.socket]":
        self.starts += 1
        ours, theirs = socket.socketpair()
        command = [sys.executable, "-P", "-m", "tcountdb_server.tasks", *self._flags]
        with theirs:
            # In a group of its own, it misses the Ctrl-C that asks the server to finish its work.
            return subprocess.Popen(command, stdin=theirs.fileno(), process_group=0), ours

    def _kill(self) -> None:
        if self._running:
            process, channel = self._running
            with suppress(OSError):
                channel.close()
            process.kill()
            process.wait()
        self._running = None
