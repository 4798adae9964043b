"""The methods that lower the factory cost."""

from dataclasses import dataclass, field
from typing import Final

from tcountdb_compute.cp.annealing import Annealer
from tcountdb_compute.cp.basis_change import Polynomial, in_basis, lighten
from tcountdb_compute.cp.bilinear import find_bilinear
from tcountdb_compute.cp.flip_search import FlipSearch
from tcountdb_compute.cp.gadgets import find_gadgets
from tcountdb_compute.cp.starts import only_toffolis, regrouped
from tcountdb_compute.cp.symplectic import eliminate
from tcountdb_compute.cp.terms import FACTORY_WEIGHTS, Term, cost_of, expand, split_toffolis
from tcountdb_compute.strategy.engine import Turn, Yield
from tcountdb_compute.waring.attempt import Attempt

_WIDEST_BEAM: Final = 1024
_BEAM_WORK: Final = 150_000_000  # the most that one beam search of SGE may take


def _cost(polynomial: Polynomial) -> int:
    return cost_of(polynomial.terms(), FACTORY_WEIGHTS)


def _eliminated(terms: list[Term], width: int, turn: Turn) -> Yield:
    toffolis, others = split_toffolis(terms)
    per_level = 8000 * (len(toffolis) + 1)
    width = max(1, min(width, _BEAM_WORK // (per_level * (len(toffolis) // 2 + 1))))
    reduced = eliminate(toffolis, width, turn.random, turn.deadline)
    return Yield(per_level * width * min(len(toffolis) - len(reduced) + 1, 200), reduced + others)


@dataclass
class Elimination:
    """Symplectic Gaussian elimination on the start: greedy, then with wider and wider beams."""

    width: int = 1

    def take(self, turn: Turn) -> Yield:
        done = _eliminated(turn.target.start, self.width, turn)
        self.width *= 4
        return Yield(done.work, done.terms, exhausted=self.width > _WIDEST_BEAM)


@dataclass
class BasisChanges:
    """Greedy, then with wider and wider beams. With `eliminates`, SGE follows each."""

    eliminates: bool
    runs: int = 0
    _polynomial: Polynomial | None = None

    def take(self, turn: Turn) -> Yield:
        width = min(2 ** (self.runs // 2), _WIDEST_BEAM)
        start = self._polynomial or self._start(turn)
        # A run that is cut goes on from its best basis, so it gets time for a few levels.
        limit = max(turn.work, 50_000_000)
        patience = 3 + self.runs % 4 * 3 if self.runs else 0
        reached, work = lighten(
            start, FACTORY_WEIGHTS, width, patience, turn.random, limit, turn.deadline
        )
        is_cut = work >= limit and _cost(reached) < _cost(start)
        self._polynomial = reached if is_cut else None
        self.runs += not is_cut
        terms = regrouped(reached.terms(), turn.random)
        if is_cut or not self.eliminates:
            return Yield(work, terms)
        done = _eliminated(terms, width, turn)
        return Yield(work + done.work, done.terms)

    def _start(self, turn: Turn) -> Polynomial:
        """The tensor in its own basis, or by turns in one taken from the best factors."""
        factors = [(turn.random.below(1 << 20), point) for term in turn.best for point in term]
        preferred = [point for _, point in sorted(factors)] if self.runs % 2 else []
        return in_basis(expand(turn.best), preferred, turn.target.dimension)


@dataclass
class Flips:
    """Flip graph search on the CCZ gates of the best result, and on the bilinear form, if any."""

    cubic: bool
    bilinear: bool
    _search: FlipSearch | None = None
    _others: list[Term] = field(default_factory=list)

    def take(self, turn: Turn) -> Yield:
        target = turn.target
        if self._search is None:
            seeks_form = self.bilinear and target.is_cubic
            form = find_bilinear(target.tensor(), turn.random) if seeks_form else None
            if form is None and not self.cubic:
                return Yield(0, exhausted=True)
            self._search = FlipSearch(target.dimension, None, form)
        search = self._search
        cost = cost_of((search.best or []) + self._others, FACTORY_WEIGHTS)
        if self.cubic and (search.start is None or cost_of(turn.best, FACTORY_WEIGHTS) < cost):
            toffolis, self._others = split_toffolis(turn.best)
            if target.is_cubic and self._others:
                toffolis, self._others = only_toffolis(turn.best, target.dimension), []
            search.restart_from(toffolis)
        work = search.step(turn.random, turn.deadline)
        return Yield(work, (search.best or []) + self._others)


@dataclass
class WaringGadgets:
    """Seeks CCZ and CS gates in the parities that TODD leaves, at several depths of its descent."""

    _attempt: Attempt | None = None

    def take(self, turn: Turn) -> Yield:
        target, random = turn.target, turn.random
        if self._attempt is None or self._attempt.over:
            start = target.parities if random.below(2) else expand(turn.best)
            self._attempt = Attempt(start, target.dimension, random.word(), patience=1)
        work = self._attempt.advance(
            min(turn.work, 50 * len(target.parities) ** 2), turn.deadline, 0
        )
        parities = self._attempt.decomposition()
        done = _eliminated(find_gadgets(parities, random), 1, turn)
        return Yield(work + done.work + 100 * len(parities) ** 2, done.terms)


class Annealing:
    """Trades T, CS and CCZ gates for each other, starting from the best result."""

    def take(self, turn: Turn) -> Yield:
        temperature = (0.15, 0.2, 0.25, 0.3)[turn.random.below(4)]
        steps = min(200 * len(turn.best), 20_000)
        terms = Annealer(turn.best, turn.random).run(steps, temperature)
        return Yield(steps * (2000 + 10 * len(terms)), terms)
