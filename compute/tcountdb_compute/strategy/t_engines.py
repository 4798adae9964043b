"""The methods that lower the T-count."""

from dataclasses import dataclass, field
from typing import Final

from tcountdb_compute.cp.bilinear import find_bilinear
from tcountdb_compute.cp.flip_search import FlipSearch
from tcountdb_compute.cp.starts import completed, only_toffolis
from tcountdb_compute.cp.symplectic import eliminate
from tcountdb_compute.cp.terms import Term, expand, joined, split_toffolis
from tcountdb_compute.strategy.engine import Method, Turn, Yield
from tcountdb_compute.waring.attempt import Attempt, kicked, needs_windows, varied_attempt
from tcountdb_compute.waring.exact import fewest_parities
from tcountdb_compute.waring.policy import Policy
from tcountdb_compute.waring.vartodd import Path, VarTodd

_KICKS: Final = 8  # in a row without a gain, for a start that has matched the best


def _advance(attempt: Attempt, turn: Turn) -> Yield:
    work = attempt.advance(turn.work, turn.deadline, turn.target.lower_bound)
    return Yield(work, list(zip(attempt.decomposition())))


@dataclass
class Descents:
    """Restarts from the input. With drift, half of them start from the best result, kicked."""

    method: Method
    _attempt: Attempt | None = None

    def take(self, turn: Turn) -> Yield:
        if self._attempt is None or self._attempt.over:
            self._attempt = self._next(turn, first=self._attempt is None)
        return _advance(self._attempt, turn)

    def _next(self, turn: Turn, first: bool) -> Attempt:
        target, random = turn.target, turn.random
        drifts = self.method is Method.DRIFT
        start = target.parities
        if first or needs_windows(start, target.dimension):
            start = expand(turn.best)
        elif drifts and random.below(2):
            start = kicked(expand(turn.best), random)
        attempt = varied_attempt(start, target.dimension, random, greedy=False)
        attempt.use_todd = self.method is not Method.TOHPE
        attempt.patience *= drifts and not (first and len(start) > 8 * target.dimension)
        if first:  # comparing moves costs time, which it spends on getting low at all
            attempt.tohpe_samples = attempt.todd_samples = 1
        return attempt


class Decoding:
    """The exact solver, for tensors on a few qubits."""

    def take(self, turn: Turn) -> Yield:
        fewer = fewest_parities(turn.target.tensor(), len(expand(turn.best)))
        work = 10 << 3 * turn.target.dimension
        terms: list[Term] | None = None if fewer is None else list(zip(fewer))
        return Yield(work, terms, exhausted=True, is_optimal=True)


@dataclass
class PolicyDriven:
    policy: Policy
    path: Path = field(default_factory=list)  # to the best result, also of an earlier search
    _search: VarTodd | None = None
    _windows: Descents | None = None

    def take(self, turn: Turn) -> Yield:
        target = turn.target
        if self._search is None:
            start = expand(turn.best) if self._windows else target.parities
            if needs_windows(start, target.dimension):
                self._windows = self._windows or Descents(Method.TODD)
                return self._windows.take(turn)
            self._search = VarTodd(self.policy, target.dimension, start, self.path)
        work = self._search.step(turn.random, turn.deadline)
        self.path = self._search.best_path
        return Yield(work, list(zip(self._search.best)))


@dataclass
class FromToffolis:
    """TODD from many CP decompositions (section 8 of the paper), which a flip search supplies."""

    _flips: FlipSearch | None = None
    _others: list[Term] = field(default_factory=list)  # T and CS gates, which flips leave alone
    _balance: int = 0  # the work spent on descents, less that on flips
    _attempt: Attempt | None = None
    _promising: list[int] | None = None
    _kicks: int = 0

    def take(self, turn: Turn) -> Yield:
        if self._flips is None:
            self._flips = self._start_flips(turn)
            return Yield(300_000 + 2000 * len(turn.target.parities) * turn.target.dimension // 8)
        if self._attempt is None or self._attempt.over:
            start = self._next_start(self._flips, turn)
            if start is None:
                work = self._flips.step(turn.random, turn.deadline)
                self._balance -= work
                return Yield(work)
            self._attempt = varied_attempt(
                start, turn.target.dimension, turn.random, greedy=len(turn.best) < 200
            )
            # Here a new start is worth more than a long drift from an old one.
            self._attempt.patience *= turn.random.below(4) == 0
        done = _advance(self._attempt, turn)
        # Until the flips stall, the next start will be better than this one, so they get more time.
        self._balance += done.work // 3 if self._flips.has_stalled else 3 * done.work
        return done

    def _start_flips(self, turn: Turn) -> FlipSearch:
        target = turn.target
        terms = completed(target.hints, target.parities, target.dimension)
        terms = only_toffolis(terms, target.dimension) if target.is_cubic else terms
        toffolis, self._others = split_toffolis(terms)
        toffolis = eliminate(toffolis, 1, turn.random, turn.deadline)
        form = find_bilinear(target.tensor(), turn.random) if target.is_cubic else None
        return FlipSearch(target.dimension, toffolis, form, toffolis, seeks_variety=True)

    def _next_start(self, flips: FlipSearch, turn: Turn) -> list[int] | None:
        if self._attempt:
            self._judge(self._attempt.decomposition(), len(turn.best))
            self._attempt = None
        if self._promising and self._kicks:
            self._kicks -= 1
            return kicked(self._promising, turn.random)
        self._promising = None
        # A CCZ seldom comes to fewer than four T gates, so a start with more of them can wait.
        is_ready = flips.has_stalled or 4 * len(flips.best or ()) < len(turn.best)
        toffolis = flips.sample(turn.random) if self._balance < 0 and is_ready else None
        if toffolis is None:
            return None
        terms = [*toffolis, *self._others]
        return joined(terms, turn.random) if turn.random.below(8) == 0 else expand(terms)

    def _judge(self, found: list[int], best: int) -> None:
        if self._promising is None:
            if len(found) <= best and self._flips and self._flips.has_stalled:
                self._promising, self._kicks = found, _KICKS
        elif len(found) <= len(self._promising):
            self._kicks = _KICKS if len(found) < len(self._promising) else self._kicks
            self._promising = found
