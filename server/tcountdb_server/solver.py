"""Finding decompositions for a request: look up, search if needed, check, store."""

import hashlib
import math
import time
from collections.abc import Callable
from typing import Final

from tcountdb_compute.waring.target import Target
from tcountdb_compute.waring.walker import Walker, advance_all
from tcountdb_server import target_store
from tcountdb_server.calls import Backend, Call, Options
from tcountdb_server.workers import result_of

# A generation is one task for each worker. They start short, so that a bound met at once is
# answered at once, and grow to some 0.3 s, which is how long a cancellation can wait.
_FIRST_WORK: Final = 10_000_000
_MOST_WORK: Final = 160_000_000
_WORK_PER_WALKER: Final = 1_000_000
_SECONDS_BETWEEN_SAVES: Final = 5.0
# An earlier search this close to the time on offer is not repeated.
_NEARLY: Final = 0.8


class Solver:
    """Serves one request, and remembers its targets from round to round.

    Generations are cut by work, never by the clock, and their results are merged in a fixed order.
    So with one seed and number of workers, a search that ends in time always ends the same way.
    """

    def __init__(self, backend: Backend, options: Options, call: Call) -> None:
        self.searched = False
        self.used_database = False
        self.targets: dict[str, Target] = {}
        self.best: dict[str, list[int]] = {}
        self._backend = backend
        self._options = options
        self._call = call
        self._stored_costs: dict[str, int] = {}

    @property
    def fresh(self) -> bool:
        return self._options.fresh

    def note(self, from_database: bool) -> None:
        """Count a result that the request got elsewhere."""
        self.used_database |= from_database
        self.searched |= not from_database

    def solve(
        self, targets: dict[str, Target], seconds: float, on_progress: Callable[[], None]
    ) -> None:
        """Bring the best decomposition of each target into `best`."""
        new = {key: target for key, target in targets.items() if key not in self.targets}
        self.targets.update(new)
        fresh = self._options.fresh
        known = {} if fresh or not new else target_store.look_up(self._backend, new, self._options)
        # With many targets, a short search of each leaves time for further rounds, which gain more.
        share = self._options.seconds / max(1, len(targets) / 2)
        unsettled: list[Target] = []
        for key, target in new.items():
            self.best[key] = target.start
            if key in known:
                self.used_database = True
                self._stored_costs[key] = len(known[key].parities)
                self.best[key] = min(known[key].parities, target.start, key=len)
            spent = known[key].seconds_searched if key in known else 0.0
            if len(self.best[key]) > target.lower_bound and spent < _NEARLY * min(seconds, share):
                unsettled.append(target)
        if unsettled:
            self._search(unsettled, seconds, share, on_progress)

    def save(self, keys: list[str], seconds: float, effort: dict[str, float]) -> None:
        """Store what is better than the database's own."""
        found = [
            (self.targets[key], self.best[key])
            for key in keys
            if len(self.best[key]) < self._stored_costs.get(key, math.inf)
        ]
        if found or effort:
            target_store.save(self._backend, found, self._options, seconds, effort)
        self._stored_costs.update({target.hash: len(parities) for target, parities in found})

    def _search(
        self, targets: list[Target], seconds: float, share: float, on_progress: Callable[[], None]
    ) -> None:
        self.searched = True
        lanes = range(self._backend.workers.count)
        walkers = {t.hash: [self._walker(t, lane, share) for lane in lanes] for t in targets}
        started = saved = time.time()
        deadline = started + seconds
        effort: dict[str, float] = {}
        work = _FIRST_WORK
        try:
            while walkers and time.time() < deadline and not self._call.interrupted:
                for key in self._generation(walkers, work, deadline):
                    effort[key] = share
                work = min(2 * work, _MOST_WORK)
                on_progress()
                if time.time() - saved > _SECONDS_BETWEEN_SAVES:
                    saved = time.time()
                    self.save([*effort, *walkers], saved - started, {})
        finally:
            elapsed = time.time() - started
            effort.update(dict.fromkeys(walkers, min(elapsed, seconds) / len(targets)))
            self.save(list(effort), elapsed, effort)

    def _generation(
        self, walkers: dict[str, list[Walker]], work: int, deadline: float
    ) -> list[str]:
        """Advance the targets at the head of the queue, and return those that are finished."""
        keys = list(walkers)[: work // _WORK_PER_WALKER]
        futures = [
            self._backend.workers.submit(advance_all, list(lane), work, deadline)
            for lane in zip(*(walkers[key] for key in keys), strict=True)
        ]
        finished: list[str] = []
        for key, *advanced in zip(keys, *map(result_of, futures), strict=True):
            self.best[key] = min(self.best[key], *(walker.best for walker in advanced), key=len)
            del walkers[key]
            optimal = len(self.best[key]) <= self.targets[key].lower_bound
            if optimal or all(walker.finished for walker in advanced):
                finished.append(key)
            else:
                walkers[key] = advanced
        return finished

    def _walker(self, target: Target, lane: int, share: float) -> Walker:
        options = self._options
        # A search that goes on from a stored result must not retrace the one that found it.
        resumed = target.hash in self._stored_costs
        course = f"{options.seed} {lane} {share if resumed else 0}"
        seed = int.from_bytes(hashlib.sha256(course.encode()).digest()[:8], "little", signed=True)
        best = self.best[target.hash]
        stall = math.ceil(share * max(len(best), 10) / 10)
        return Walker(
            target.dimension, target.lower_bound, target.start, best, options.method, seed, stall
        )
