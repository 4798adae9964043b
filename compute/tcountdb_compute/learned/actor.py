"""An actor: it plays games with the network and the tree search, each in a basis of its own."""

from collections.abc import Callable
from random import Random
from typing import Final

import numpy as np

from tcountdb_compute.cp.terms import cleaned, mapped
from tcountdb_compute.gf2.span import invert
from tcountdb_compute.gf2.vectors import combine
from tcountdb_compute.learned import network
from tcountdb_compute.learned.bases import basis_among, permutation, random_basis
from tcountdb_compute.learned.course import Played, Problem
from tcountdb_compute.learned.game import Game, State
from tcountdb_compute.learned.lessons import ACTIONS_PER_LESSON, Lesson
from tcountdb_compute.learned.observations import observe, permuted, random_order
from tcountdb_compute.learned.tree import Judge, Tree, simulate

GAMES: Final = 32
_SIMULATIONS: Final = 16  # for each move; the subtree of the move that is made is kept
_SAMPLES: Final = 16


def judge_with(weights: network.Weights, game: Game, random: Random) -> Judge:
    """Each query is made in a random order of the coordinates."""

    def judge(states: list[State]) -> tuple[list[list[int]], list[float]]:
        order = random_order(game.dimension, random)
        padded = states + [State(0)] * (-len(states) % GAMES)  # JAX compiles anew for each size
        seen = permuted(observe(game, padded), order)
        bits, costs = network.sample(weights, seen, random.getrandbits(31), _SAMPLES)
        moves = np.asarray(bits, np.int64) @ (1 << order)
        return moves[: len(states)].tolist(), np.asarray(costs)[: len(states)].tolist()

    return judge


def play_out(
    game: Game, trees: list[Tree], judge: Judge, random: Random, stops: Callable[[], bool]
) -> list[Lesson]:
    """Play the games to their ends. Returns what the searches have to teach."""
    records: list[list[tuple[State, list[int], int]]] = [[] for _ in trees]
    while playing := [place for place, tree in enumerate(trees) if not tree.is_over]:
        for _ in range(_SIMULATIONS):
            if stops():
                return []
            simulate([trees[place] for place in playing], judge)
        for place in playing:
            tree = trees[place]
            actions = random.choices(*tree.improved_policy(), k=ACTIONS_PER_LESSON)
            records[place].append((tree.root.state, actions, tree.spent))
            tree.commit(random)
    return [
        Lesson(state, actions, tree.spent - before + game.penalty(tree.root.state))
        for tree, record in zip(trees, records, strict=True)
        for state, actions, before in record
    ]


def act(weights: network.Weights, problem: Problem, seed: int, stops: Callable[[], bool]) -> Played:
    random, game = Random(seed), problem.game
    bases = [_basis(problem, random) for _ in range(GAMES)]
    tensors = [
        game.sum_of([combine(parity, basis) for parity in problem.parities]) for basis in bases
    ]
    trees = [Tree(game, tensor, problem.move_limit) for tensor in tensors]
    lessons = play_out(game, trees, judge_with(weights, game, random), random, stops)
    found = [
        cleaned(mapped(game.terms_of(tree.shortest[1]), invert(basis)))
        for tree, basis in zip(trees, bases, strict=True)
        if tree.shortest
    ]
    return Played(lessons, found)


def _basis(problem: Problem, random: Random) -> list[int]:
    """Past the paper, half of the games start in a basis among the factors of an earlier one."""
    size, choice = problem.game.dimension, random.randrange(4)
    if choice >= 2 and problem.found:
        return basis_among(
            [each for term in random.choice(problem.found) for each in term], size, random
        )
    return (random_basis if choice % 2 else permutation)(size, random)
