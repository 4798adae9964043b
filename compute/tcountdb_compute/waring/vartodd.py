"""The choice half of VarTODD: scores, a softmax, a beam, and restarts from the best path."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.actions import Action, ActionFinder
from tcountdb_compute.waring.policy import Controls, Policy

# The decompositions through which a state was reached, each shorter than the one before.
Path = list[list[int]]


@dataclass
class _State:
    parities: list[int]
    path: Path
    level_moves: int = 0  # since the count last fell


@dataclass
class VarTodd:
    """Advances one level of its beam at a time, and begins again when the beam has died out."""

    policy: Policy
    dimension: int
    start: list[int]
    best_path: Path = field(default_factory=list)
    _beam: list[_State] = field(default_factory=list)

    @property
    def best(self) -> list[int]:
        return self.best_path[-1] if self.best_path else self.start

    @property
    def is_between_runs(self) -> bool:
        return not self._beam

    def step(self, random: Random, deadline: float) -> int:
        """Returns the work done."""
        self._beam = self._beam or [self._restart(random)]
        controls = self.policy.at(len(self._beam[0].parities))
        finder = ActionFinder(
            max(len(state.parities) for state in self._beam), self.dimension, random
        )
        children: dict[frozenset[int], tuple[float, _State]] = {}
        overhead = 0
        for state in self._beam:
            drift = state.level_moves < controls.plateau_moves
            actions = finder.find(state.parities, controls, drift, deadline)
            overhead += 100_000 + 200 * len(state.parities) * min(
                len(actions), controls.max_pool_size
            )
            for score, parities in _chosen(state.parities, actions, controls, finder, random):
                children[frozenset(parities)] = score, _child(state, parities)
        ranked = sorted(children.values(), key=lambda child: (len(child[1].parities), -child[0]))
        self._beam = [state for _, state in ranked[: controls.beamsearch_width]]
        if self._beam and len(self._beam[0].parities) <= len(self.best):
            self.best_path = self._beam[0].path
        return finder.shifts.work + overhead

    def _restart(self, random: Random) -> _State:
        """From the start, or from the last state on the best path that is well above its end."""
        controls = self.policy.at(len(self.best))
        path = [self.start]
        if int(random.below(1000)) < 1000 * controls.restart_share:
            margin = controls.restart_margin // 2 + random.below(controls.restart_margin + 1)
            path = [each for each in self.best_path if len(each) >= len(self.best) + margin] or path
        return _State(path[-1], path)


def _child(parent: _State, parities: list[int]) -> _State:
    if len(parities) < len(parent.parities):
        return _State(parities, [*parent.path, parities])
    return _State(parities, [*parent.path[:-1], parities], parent.level_moves + 1)


def _chosen(
    parities: list[int],
    actions: list[Action],
    controls: Controls,
    finder: ActionFinder,
    random: Random,
) -> list[tuple[float, list[int]]]:
    """The final scores and results of the actions drawn."""
    features = [action.features() for action in actions]
    scores = _scores(features, controls.pool_weights, controls.pool_centers, controls.pool_power)
    kept = sorted(range(len(actions)), key=lambda index: -scores[index])[: controls.max_pool_size]
    results = [actions[index].applied(parities) for index in kept]
    looks_ahead = controls.final_weights[5] != 0
    ahead = [finder.kernel_size(result) if looks_ahead else 0 for result in results]
    features = [[*features[index], size] for index, size in zip(kept, ahead, strict=True)]
    scores = _scores(features, controls.final_weights, controls.final_centers, controls.final_power)
    # The largest scores with Gumbel noise are a draw from the softmax without replacement.
    noise = [-math.log(-math.log((int(random.below(2**30)) + 0.5) / 2**30)) for _ in kept]
    drawn = sorted(range(len(kept)), key=lambda i: -scores[i] / controls.temperature - noise[i])
    return [(scores[index], results[index]) for index in drawn[: controls.todd_width]]


def _scores(
    features: list[list[int]], weights: Sequence[float], centers: Sequence[float], power: float
) -> list[float]:
    """Equations B2 and B3, with each feature divided by its largest value among the candidates."""
    scores = [0.0] * len(features)
    for place, (weight, center) in enumerate(zip(weights, centers, strict=True)):
        if weight and features:
            largest = max(1, *(row[place] for row in features))
            for index, row in enumerate(features):
                scores[index] += weight * abs(row[place] / largest - center) ** power
    return scores
