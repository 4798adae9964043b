"""Handing the workers their states, one generation of fixed work after another."""

import time
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Final

from tcountdb_compute.strategy.worker_state import WorkerState, advance_all
from tcountdb_server.calls import Call
from tcountdb_server.workers.pool import Workers

# A generation is one task for each worker. They start short, so that a bound met at once is
# answered at once, and grow to some 0.3 s, which is how long a cancellation can wait.
_FIRST_WORK: Final = 10_000_000
_MOST_WORK: Final = 160_000_000
_WORK_PER_STATE: Final = 1_000_000

Task = Future[list[WorkerState]]


class Generations:
    """In a long search of one target, a worker that is done starts on its next task at once.

    That task is the one it would have been given anyway, so no result depends on the timing.
    """

    def __init__(self, workers: Workers, call: Call, deadline: float) -> None:
        self._workers, self._call, self._deadline = workers, call, deadline
        self._work = _FIRST_WORK
        self._ahead: dict[int, Future[Task | None]] = {}

    @property
    def has_begun_another(self) -> bool:
        return any(promise.result() for promise in self._ahead.values())

    def advance(self, worker_states: dict[str, list[WorkerState]]) -> dict[str, list[WorkerState]]:
        """The states of the targets at the head of the queue, one generation on."""
        keys = list(worker_states)[: self._work // _WORK_PER_STATE]
        tasks: list[Task] = []
        for worker, own in enumerate(zip(*(worker_states[key] for key in keys), strict=True)):
            begun = self._ahead.pop(worker).result() if worker in self._ahead else None
            tasks.append(begun or self._submit(list(own)))
            if (
                len(worker_states) == 1
                and self._work == _MOST_WORK
                and time.time() < self._deadline
            ):
                self._ahead[worker] = Future()
                tasks[-1].add_done_callback(partial(self._go_on, self._ahead[worker]))
        results = list(map(self._call.result, tasks))
        self._work = min(2 * self._work, _MOST_WORK)
        return {key: list(advanced) for key, *advanced in zip(keys, *results, strict=True)}

    def _submit(self, worker_states: list[WorkerState]) -> Task:
        return self._workers.submit(advance_all, worker_states, self._work, self._deadline)

    def _go_on(self, promise: Future[Task | None], done: Task) -> None:
        following = None
        # A task that has failed is reported by whoever waits for it.
        with suppress(Exception):
            (worker_state,) = done.result()
            if not (worker_state.finished or worker_state.keeps_company or self._call.interrupted):
                following = self._submit([worker_state])
        promise.set_result(following)
