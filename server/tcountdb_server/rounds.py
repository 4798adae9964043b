"""Optimising a circuit in rounds of planning, decomposing and rebuilding."""

import itertools
import math
import time
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.costs import CostModel
from tcountdb_compute.phase.plan import Order
from tcountdb_compute.verify.proof import Step
from tcountdb_server.calls import Backend, Call, Progress, Scope
from tcountdb_server.solver import Solver
from tcountdb_server.tasks import circuits, pairs
from tcountdb_server.tasks.parcel import Parcel
from tcountdb_server.word_finder import SynthOptions, WordFinder

_LEAST_SECONDS_TO_REBUILD: Final = 1.0
_SHARE_TO_REBUILD: Final = 0.55  # the rest is for the check


@dataclass(frozen=True)
class Outcome:
    steps: list[Parcel[Step]]
    lower_bound: int
    scope: Scope
    used_database: bool  # for something that is part of the result


class Rounds:
    """Without ancillas, each round can free rotations for the next, so they go on while they gain.

    Gadgets end the optimisation, because no round reaches past a measurement. So they come last,
    and at once if the budget covers every Hadamard.

    The clock starts once the first round is planned, which the quick pass must do too. Rebuilding
    and checking a round take a few times as long as planning it, so that much is kept back.
    """

    def __init__(
        self, backend: Backend, solver: Solver, call: Call, source: circuits.Source
    ) -> None:
        self._backend = backend
        self._workers = backend.workers
        self._solver = solver
        self._call = call
        self._model = solver.options.model
        self._fixed = self._model.of_counts(source.reading.conditional)
        self._draft = source.draft
        self._steps: list[Parcel[Step]] = []
        self._floors: list[int] = []  # for each plan, the sum of its tensors' bounds
        self._first_bound: int | None = None  # of the input's tensor
        self._bound: int | None = None  # of the draft's tensor, while that is known
        self._used_database = False
        self._deadline = 0.0
        self._planning_seconds = 0.0  # of the last round
        self._preparing_seconds = 0.0  # of all folding and planning so far
        self._exact_bound: int | None = None  # for a circuit on two qubits, without ancillas

    @property
    def _cost(self) -> int:
        return self._model.of_counts(self._draft.census)

    def run(self, ancillas: int, seconds: float) -> Outcome:
        self._deadline = time.time() + seconds
        if self._draft.is_one_run and self._cost and self._model is CostModel.T:
            self._shorten_runs(
                self._workers.run(circuits.plan, self._draft, self._model, 0, Order.GIVEN),
                seconds / (2 if ancillas else 1),
            )
            if ancillas == 0 or self._cost == 0:
                bound = self._exact_bound or 0
                return Outcome(self._steps, bound, Scope.OPERATOR, self._used_database)
        if self._draft.is_large and self._model is CostModel.T:
            started = time.time()
            draft, step = self._workers.run(circuits.fold_phases, self._draft)
            self._preparing_seconds += time.time() - started
            if self._model.of_counts(draft.census) < self._cost:
                self._draft, self._steps = draft, [*self._steps, step]
        if self._draft.kept:
            # A gate can belong before or after a kept instruction. This round tries after.
            self._finish(self._plan(0, Order.LATE), 0.0)
        first = self._plan(ancillas, Order.GIVEN)
        left = min(seconds, self._deadline + self._preparing_seconds - time.time())
        deadline = self._deadline = time.time() + self._call.search_seconds(left)
        deadline -= min(3 * self._planning_seconds, 0.6 * seconds)
        is_hurried = not self._has_time_for_a_round(deadline)
        if first.is_whole or (is_hurried and self._model is CostModel.T):
            self._finish(first, deadline - time.time())
        elif is_hurried:
            # The first round may only restore Toffolis that stand as T gates.
            self._finish(self._plan(0, Order.GIVEN), 0.0)
            self._finish(self._plan(ancillas, Order.GIVEN), deadline - time.time())
        elif ancillas == 0:
            self._without_ancillas(first, deadline)
        else:
            self._without_ancillas(self._plan(0, Order.GIVEN), deadline - seconds / 2)
            self._finish(self._plan(ancillas, Order.GIVEN), deadline - time.time())
        return Outcome(self._steps, self._last_bound(), Scope.TENSOR, self._used_database)

    def _last_bound(self) -> int:
        """Rebuilding can change the tensor. The bound holds for the last, and for the first, from
        which another request may get further.
        """
        if not self._first_bound:
            return 0
        if self._bound is None:
            self._bound = self._workers.run(circuits.bound_of, self._draft, None, self._model)
        return min(self._first_bound, self._bound)

    def _without_ancillas(self, planned: circuits.Round, deadline: float) -> None:
        idle = 0
        for order in itertools.cycle((Order.EARLY, Order.LATE, Order.GIVEN)):
            left = deadline - time.time()
            share = left / 2 if self._has_time_for_a_round(deadline - left / 2) else left
            idle = 0 if self._finish(planned, share) else idle + 1
            settled = idle == len(Order) or self._cost == self._floors[0]
            if settled or not self._has_time_for_a_round(deadline) or self._call.interrupted:
                return
            planned = self._plan(0, order)

    def _has_time_for_a_round(self, deadline: float) -> bool:
        return deadline - time.time() > 3 * self._planning_seconds

    def _plan(self, ancillas: int, order: Order) -> circuits.Round:
        self._call.require_client()
        started = time.time()
        planned = self._workers.run(circuits.plan, self._draft, self._model, ancillas, order)
        self._planning_seconds = time.time() - started
        self._preparing_seconds += self._planning_seconds
        seconds = max(0.0, self._deadline - time.time()) / 3
        if (
            planned.has_long_runs
            and self._exact_bound is None
            and self._shorten_runs(planned, seconds)
        ):
            self._floors.clear()  # they were those of other tensors
            return self._plan(ancillas, order)
        self._floors.append(sum(planned.bounds))
        self._bound = planned.bounds[0] if len(planned.bounds) == 1 else 0
        if self._first_bound is None and order is Order.GIVEN:
            self._first_bound = self._bound
        return planned

    def _shorten_runs(self, planned: circuits.Round, seconds: float) -> bool:
        """Merge rotations, then synthesise runs on two wires exactly. True if the T-count fell."""
        draft, merging = self._workers.run(circuits.apply, self._draft, planned.plan, {})
        steps = [merging]
        runs = self._workers.run(pairs.find, draft)
        words: dict[int, list[int]] = {}
        deadline = time.time() + seconds
        with WordFinder(self._backend, self._call) as finder:
            for place, (number, problem) in enumerate(runs.problems.items()):
                self._call.require_client()
                share = max(0.0, deadline - time.time()) / (len(runs.problems) - place)
                found, stored = finder.find(
                    problem, SynthOptions(share, self._solver.options.fresh)
                )
                self._solver.searched |= not stored
                if len(found.word) < runs.t_counts[number]:
                    words[number] = found.word
                    self._used_database |= stored
                if draft.is_one_run:
                    self._exact_bound = found.lower_bound
        if words:
            draft, replacing = self._workers.run(pairs.apply, draft, runs, words)
            steps.append(replacing)
        if not words and not (
            draft.is_one_run and self._model.of_counts(draft.census) < self._cost
        ):
            return False
        self._draft = draft
        self._steps += steps
        return True

    def _finish(self, planned: circuits.Round, seconds: float) -> bool:
        """Decompose and rebuild. True if the cost fell; otherwise the round is dropped."""
        solver = self._solver

        def savings() -> list[int]:
            costs = planned.block_costs
            return [max(0, cost - solver.cost(key)) for key in costs for cost in costs[key]]

        def report() -> None:
            # Blocks without gadgets overlap, so only the largest saving is sure.
            count = planned.cost - max(savings(), default=0)
            self._call.report(Progress("searching", count + self._fixed, self._first_bound or 0))

        solver.solve(planned.targets, seconds, report)
        self._call.require_client()
        if planned.is_whole and len(planned.bounds) == len(planned.targets) == 1:
            # A stored proof about its one tensor may have raised the bound.
            self._bound = solver.bounds[next(iter(planned.targets))]
            if self._first_bound == planned.bounds[0]:
                self._first_bound = self._bound
        if planned.cost == self._cost and not any(savings()):
            return False
        costs = planned.block_costs
        best = {key: solver.best[key] for key in costs if solver.cost(key) < max(costs[key])}
        # What is left out for lack of time is stored, and serves a request that offers more.
        allowed = max(_LEAST_SECONDS_TO_REBUILD, _SHARE_TO_REBUILD * (self._deadline - time.time()))
        self._draft, step = self._workers.run(
            circuits.apply,
            self._draft,
            planned.plan,
            best,
            allowed if solver.searched else math.inf,
        )
        self._steps.append(step)
        self._used_database |= any(map(solver.is_from_database, best))
        if not planned.is_whole and not planned.has_gadgets:
            self._bound = None
        self._call.report(Progress("rebuilding", self._cost + self._fixed, self._first_bound or 0))
        return True
