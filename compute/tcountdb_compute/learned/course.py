"""What passes between the server, the actors and the learner. Nothing here needs JAX."""

from collections import deque
from dataclasses import dataclass, field
from random import Random
from typing import Final, NamedTuple

from tcountdb_compute.costs import CostModel
from tcountdb_compute.cp.terms import FACTORY_WEIGHTS, Term, cost_of, expand
from tcountdb_compute.learned.game import Game, Rules
from tcountdb_compute.learned.lessons import Lesson
from tcountdb_compute.waring.target import Target

_MOST_FOUND: Final = 32
_MOST_LESSONS: Final = 20_000
_LESSONS_PER_ROUND: Final = 3000


class Problem(NamedTuple):
    """The actors see only the sum of the cubes of `parities`. `found` are their own best games."""

    game: Game
    parities: list[int]
    move_limit: int
    found: list[list[Term]]


class Played(NamedTuple):
    lessons: list[Lesson]
    found: list[list[Term]]


class Material(NamedTuple):
    """For a round of training, beside the synthetic demonstrations."""

    game: Game
    lessons: list[Lesson]
    found: list[list[Term]]
    stored: list[list[Term]]


class Checkpoint(NamedTuple):
    """`content` is a .npz archive of the weights and the optimiser's moments."""

    steps: int
    content: bytes


def game_for(target: Target) -> Game:
    """A tensor with no quadratic part gains nothing from T and CS gates."""
    if target.model is CostModel.T:
        return Game(target.dimension, Rules.PLAIN)
    return Game(target.dimension, Rules.FAVOUR_TOFFOLIS if target.is_cubic else Rules.GADGETS)


@dataclass
class Course:
    """The games so far on one tensor. `found` has the best, cheapest first."""

    game: Game
    parities: list[int]
    stored: list[list[Term]]
    found: list[list[Term]] = field(default_factory=list)
    _lessons: deque[Lesson] = field(default_factory=lambda: deque(maxlen=_MOST_LESSONS))

    def problem(self) -> Problem:
        game, size = self.game, self.game.dimension
        if self.found:
            limit = sum(len(game.moves_of(term)) for term in self.found[0]) + size
        else:
            limit = size * (size + 1) // 2 + 4
        return Problem(game, self.parities, limit, self.found)

    def material(self, random: Random) -> Material:
        lessons = random.sample(self._lessons, min(len(self._lessons), _LESSONS_PER_ROUND))
        return Material(self.game, lessons, self.found, self.stored)

    def add(self, played: Played) -> None:
        self._lessons.extend(played.lessons)
        distinct = {_identity(terms): terms for terms in [*played.found, *self.found]}
        ranked = sorted(distinct.values(), key=lambda terms: cost_of(terms, FACTORY_WEIGHTS))
        self.found = ranked[:_MOST_FOUND]


def _identity(terms: list[Term]) -> frozenset[frozenset[int]]:
    return frozenset(frozenset(expand([term])) for term in terms)
