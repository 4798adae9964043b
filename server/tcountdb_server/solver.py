"""Finding decompositions for a request: look up, search if needed, check, store."""

import hashlib
import math
import time
from collections.abc import Callable
from typing import Final

from tcountdb_compute.cp.terms import Term
from tcountdb_compute.strategy.lane import Lane, advance_all
from tcountdb_compute.waring.target import Target
from tcountdb_server import target_store
from tcountdb_server.calls import Backend, Call, Options
from tcountdb_server.workers import result_of

# A generation is one task for each worker. They start short, so that a bound met at once is
# answered at once, and grow to some 0.3 s, which is how long a cancellation can wait.
_FIRST_WORK: Final = 10_000_000
_MOST_WORK: Final = 160_000_000
_WORK_PER_LANE: Final = 1_000_000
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
        self.best: dict[str, list[Term]] = {}
        self.finders: dict[str, str] = {}  # the method that found each, if this request did
        self._backend = backend
        self.options = options
        self._call = call
        self._stored_costs: dict[str, int] = {}

    def cost(self, key: str) -> int:
        return self.options.model.of_terms(self.best[key])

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
        fresh = self.options.fresh
        known = {} if fresh or not new else target_store.look_up(self._backend, new, self.options)
        # With many targets, a short search of each leaves time for further rounds, which gain more.
        share = self.options.seconds / max(1, len(targets) / 2)
        unsettled: list[Target] = []
        for key, target in new.items():
            self.best[key] = target.start
            if key in known:
                self.used_database = True
                self._stored_costs[key] = target.model.of_terms(known[key].terms)
                self.best[key] = min(known[key].terms, target.start, key=target.model.of_terms)
            spent = known[key].seconds_searched if key in known else 0.0
            if self.cost(key) > target.lower_bound and spent < _NEARLY * min(seconds, share):
                unsettled.append(target)
        if unsettled:
            self._search(unsettled, seconds, share, on_progress)

    def save(self, keys: list[str], seconds: float, effort: dict[str, float]) -> None:
        """Store what is better than the database's own."""
        found = [
            target_store.Found(self.targets[key], self.best[key], self.finders.get(key, "given"))
            for key in keys
            if self.cost(key) < self._stored_costs.get(key, math.inf)
        ]
        if found or effort:
            target_store.save(self._backend, found, self.options, seconds, effort)
        self._stored_costs.update({each.target.hash: self.cost(each.target.hash) for each in found})

    def _search(
        self, targets: list[Target], seconds: float, share: float, on_progress: Callable[[], None]
    ) -> None:
        self.searched = True
        workers = range(self._backend.workers.count)
        lanes = {t.hash: [self._lane(t, worker, share) for worker in workers] for t in targets}
        started = saved = time.time()
        deadline = started + seconds
        effort: dict[str, float] = {}
        work = _FIRST_WORK
        try:
            while lanes and time.time() < deadline and not self._call.interrupted:
                for key in self._generation(lanes, work, deadline):
                    effort[key] = share
                work = min(2 * work, _MOST_WORK)
                on_progress()
                if time.time() - saved > _SECONDS_BETWEEN_SAVES:
                    saved = time.time()
                    self.save([*effort, *lanes], saved - started, {})
        finally:
            elapsed = time.time() - started
            effort.update(dict.fromkeys(lanes, min(elapsed, seconds) / len(targets)))
            self.save(list(effort), elapsed, effort)

    def _generation(self, lanes: dict[str, list[Lane]], work: int, deadline: float) -> list[str]:
        """Advance the targets at the head of the queue, and return those that are finished."""
        keys = list(lanes)[: work // _WORK_PER_LANE]
        futures = [
            self._backend.workers.submit(advance_all, list(own), work, deadline)
            for own in zip(*(lanes[key] for key in keys), strict=True)
        ]
        finished: list[str] = []
        for key, *advanced in zip(keys, *map(result_of, futures), strict=True):
            leader = min(advanced, key=lambda lane: lane.cost)
            if leader.cost < self.cost(key):
                self.best[key], self.finders[key] = leader.best, str(leader.finder)
            del lanes[key]
            optimal = self.cost(key) <= self.targets[key].lower_bound
            if optimal or all(lane.finished for lane in advanced):
                finished.append(key)
            else:
                lanes[key] = advanced
        return finished

    def _lane(self, target: Target, worker: int, share: float) -> Lane:
        options = self.options
        # A search that goes on from a stored result must not retrace the one that found it.
        resumed = target.hash in self._stored_costs
        course = f"{options.seed} {worker} {share if resumed else 0}"
        seed = int.from_bytes(hashlib.sha256(course.encode()).digest()[:8], "little", signed=True)
        return Lane(target, self.best[target.hash], options.method, options.policy, seed, share)
