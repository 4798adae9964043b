"""What the network is trained on: synthetic demonstrations, known decompositions, and searches."""

from random import Random
from typing import Final, NamedTuple

from tcountdb_compute.cp.terms import FACTORY_WEIGHTS, Term, cleaned, cost_of, expand, mapped
from tcountdb_compute.learned.bases import basis_among, permutation, random_basis
from tcountdb_compute.learned.game import Game, Rules, State

ACTIONS_PER_LESSON: Final = 4
_TOFFOLIS_AMONG_GADGETS: Final = 0.6


class Lesson(NamedTuple):
    """In this state these moves are good, and the rest of the game costs this much."""

    state: State
    actions: list[int]
    cost: float


def demonstration(game: Game, random: Random) -> list[Term]:
    """Random sparse factors. Most demonstrations have gadgets among them."""
    size, density = game.dimension, random.choice((0.25, 0.25, 0.4))

    def factor() -> int:
        return sum(1 << place for place in range(size) if random.random() < density) or factor()

    gadgets = random.randint(1, 1 + size // 3) if random.random() < 0.9 else 0
    share = 0.9 if game.rules is Rules.FAVOUR_TOFFOLIS else _TOFFOLIS_AMONG_GADGETS
    sizes = [3 if random.random() < share else 2 for _ in range(gadgets)]
    most_single = {Rules.PLAIN: 2 * size, Rules.GADGETS: size, Rules.FAVOUR_TOFFOLIS: 0}[game.rules]
    if game.rules is Rules.PLAIN and random.random() < 0.6:
        sizes = []  # without a reward for gadgets, they are only one kind of structure
    sizes += [1] * random.randint(
        0 if sizes else 1, max(most_single, not sizes) // (1 + bool(sizes))
    )
    terms = cleaned([tuple(factor() for _ in range(each)) for each in sizes])
    return list(zip(expand(terms))) if game.rules is Rules.PLAIN else terms


def in_any_basis(terms: list[Term], game: Game, random: Random) -> list[Term]:
    size, choice = game.dimension, random.randrange(4)
    if choice >= 2:
        return mapped(terms, basis_among([each for term in terms for each in term], size, random))
    return mapped(terms, (random_basis if choice else permutation)(size, random))


def lessons_of(terms: list[Term], game: Game, random: Random, count: int) -> list[Lesson]:
    """From some states of one game that plays these gates.

    Gates commute, so they are shuffled, which holds the paper's swaps of two moves. Without gadgets
    every parity that is left is a good next move.
    """
    terms = random.sample(terms, len(terms))
    terms.sort(key=lambda term: -len(term))  # a single move before a gadget could join it
    actions = [
        move for term in terms for move in game.moves_of(tuple(random.sample(term, len(term))))
    ]
    tensor = game.sum_of(expand(terms))
    if game.rules is not Rules.PLAIN and expand(game.terms_of(actions) + terms):
        return []  # three single moves brought a Toffoli with them
    chosen = set(random.sample(range(len(actions)), min(count, len(actions))))
    state, cost = State(tensor), cost_of(terms, FACTORY_WEIGHTS)
    lessons: list[Lesson] = []
    for place, action in enumerate(actions):
        if place in chosen:
            good = actions[place:] if game.rules is Rules.PLAIN else [action]
            lessons.append(Lesson(state, random.choices(good, k=ACTIONS_PER_LESSON), cost))
        state, spent, _gadget = game.play(state, action)
        cost -= spent
    return lessons
