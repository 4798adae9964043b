"""Sample-based Monte Carlo tree search, for many games at once so that the network sees batches."""

import math
from collections import Counter
from collections.abc import Callable
from random import Random
from typing import Final, final

from tcountdb_compute.learned.game import Game, State

# For each state, some moves drawn from the policy, and the cost that is expected to follow.
Judge = Callable[[list[State]], tuple[list[list[int]], list[float]]]

_EXPLORATION: Final = 3.0


@final
class Node:
    """`cost` is that of the move that led here, and `outlook` what is expected from here on."""

    def __init__(self, state: State, cost: int) -> None:
        self.state = state
        self.cost = cost
        self.visits = 0
        self.outlook = 0.0
        self.priors: dict[int, float] = {}
        self.children: dict[int, Node] = {}


@final
class Tree:
    """One game. `shortest` is the cheapest way to the zero tensor that any simulation has taken."""

    def __init__(self, game: Game, tensor: int, limit: int) -> None:
        self.root = Node(State(tensor), 0)
        self.played: list[int] = []
        self.spent = 0
        self.shortest: tuple[int, list[int]] | None = None
        self._game = game
        self._limit = limit
        self._trail: list[Node] = []

    @property
    def is_over(self) -> bool:
        return not self.root.state.tensor or len(self.played) >= self._limit

    def descend(self) -> State | None:
        """Go down to a leaf. Returns its state if the network must judge it."""
        node, actions = self.root, list(self.played)
        self._trail = [node]
        while node.priors:
            action = self._select(node)
            if action not in node.children:
                state, cost, _gadget = self._game.play(node.state, action)
                node.children[action] = Node(state, cost)
            node = node.children[action]
            actions.append(action)
            self._trail.append(node)
        if node.state.tensor and len(actions) < self._limit:
            return node.state
        total = self.spent + sum([each.cost for each in self._trail[1:]])
        if not node.state.tensor and (self.shortest is None or total < self.shortest[0]):
            self.shortest = total, actions
        self._back_up(float(self._game.penalty(node.state)))
        return None

    def expand(self, actions: list[int], outlook: float) -> None:
        """Give the leaf the moves that were drawn for it. Their frequencies are its priors."""
        counts = Counter([action for action in actions if action] or [1])
        self._trail[-1].priors = {action: n / len(actions) for action, n in counts.items()}
        self._back_up(outlook)

    def improved_policy(self) -> tuple[list[int], list[float]]:
        """The root's moves, with weights that sharpen the counts of their visits."""
        children = self.root.children
        return list(children), [float(child.visits) ** 2 for child in children.values()]

    def commit(self, random: Random) -> None:
        (action,) = random.choices(*self.improved_policy())
        self.root = self.root.children[action]
        self.played.append(action)
        self.spent += self.root.cost

    def _select(self, node: Node) -> int:
        """An untried move is taken to be as good as the node itself."""
        reach = _EXPLORATION * math.sqrt(node.visits)
        best, best_score = 0, -math.inf
        for action, prior in node.priors.items():
            child = node.children.get(action)
            if child is None:
                score = reach * prior - node.outlook
            else:
                score = reach * prior / (1 + child.visits) - child.cost - child.outlook
            if score > best_score:
                best, best_score = action, score
        return best

    def _back_up(self, outlook: float) -> None:
        for node in reversed(self._trail):
            node.visits += 1
            node.outlook += (outlook - node.outlook) / node.visits
            outlook += node.cost


def simulate(trees: list[Tree], judge: Judge) -> None:
    """One more simulation in each tree."""
    leaves = [(tree, state) for tree in trees if (state := tree.descend()) is not None]
    if leaves:
        moves, outlooks = judge([state for _, state in leaves])
        for (tree, _), actions, outlook in zip(leaves, moves, outlooks, strict=True):
            tree.expand(actions, outlook)
