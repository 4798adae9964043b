"""The outer loop over tuners: choose parents from the archive, mutate, evaluate, check, archive."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from random import Random
from typing import Final

from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.evolution.evaluation import Evaluation
from tcountdb_compute.evolution.mutation import mutated, recentred
from tcountdb_compute.evolution.tuner import Tuner, first_tuner, read_tuner
from tcountdb_compute.waring.target import Target
from tcountdb_compute.waring.vartodd import Path
from tcountdb_server.calls import Backend, Call, Progress
from tcountdb_server.search.language_model import LanguageModel, ModelError
from tcountdb_server.workers.tasks import tensors
from tcountdb_server.workers.tasks.cancellation import cancellable
from tcountdb_server.workers.tasks.policies import try_tuner
from tcountdb_storage.tuners import StoredTuner, add_tuners, tuners_of

_TOURNAMENT: Final = 3
_SECONDS_FOR_A_REPLY: Final = 10.0, 120.0  # at least, and at most


@dataclass(frozen=True)
class _Child:
    tuner: Tuner
    parent: str | None
    origin: str


class Evolution:
    """Goes on from the target's archive. `path` leads to the lowest count of this call."""

    def __init__(
        self, backend: Backend, call: Call, target: Target, seed: int, model: LanguageModel | None
    ) -> None:
        self.path: Path = [target.parities]
        self.trials = 0
        self.rejections: list[str] = []  # of the model's replies
        self._backend, self._call, self._target, self._model = backend, call, target, model
        self._workers = backend.searches.enter(call)
        with backend.database.reading([target.hash]) as connection:
            self.archive = {row.id: row for row in tuners_of(connection, target.hash)}
        self._random = Random(f"{seed} {len(self.archive)}")
        self._evaluations: dict[str, Evaluation] = {}

    def run(self, seconds: float, work: int) -> None:
        """Each tuner gets this much work. At least one generation is evaluated."""
        with cancellable(seconds) as cancellation:
            while not self._evaluations or not (cancellation.stops() or self._call.interrupted):
                children = self._children(cancellation.deadline - time.time())
                size, seed = self._target.dimension, self._random.getrandbits(62)
                futures = [
                    self._workers.submit(
                        try_tuner, child.tuner, size, self.path, seed + n, work, cancellation
                    )
                    for n, child in enumerate(children)
                ]
                self._archive(
                    children, [self._call.result(future, cancellation) for future in futures]
                )

    def lineage(self) -> list[StoredTuner]:
        """From the first tuner to the fittest."""
        line = [min(self.archive.values(), key=lambda row: row.fitness)]
        while line[-1].parent in self.archive:
            line.append(self.archive[str(line[-1].parent)])
        return line[::-1]

    def _children(self, seconds: float) -> list[_Child]:
        if not self.archive:
            return [_Child(first_tuner(), None, "seed")] * self._workers.count
        rows = list(self.archive.values())
        parents = [
            min(self._random.choices(rows, k=_TOURNAMENT), key=lambda row: row.fitness)
            for _ in range(self._workers.count)
        ]
        with ThreadPoolExecutor(len(parents)) as pool:
            proposals = list(pool.map(lambda parent: self._proposal(parent, seconds), parents))
        return [
            _Child(proposal, parent.id, "model") if proposal else self._mutant(parent)
            for parent, proposal in zip(parents, proposals, strict=True)
        ]

    def _mutant(self, parent: StoredTuner) -> _Child:
        tuner, evaluation = read_tuner(parent.tuner), self._evaluations.get(parent.id)
        if evaluation and self._random.random() < 0.5:
            tuner = recentred(tuner, evaluation.point)
        return _Child(mutated(tuner, self._random), parent.id, "mutation")

    def _proposal(self, parent: StoredTuner, seconds: float) -> Tuner | None:
        """An endpoint that has never answered is an error. Later faults cost only their turn."""
        if self._model is None:
            return None
        least, most = _SECONDS_FOR_A_REPLY
        try:
            return self._model.propose(
                read_tuner(parent.tuner), self._diagnostics(parent), min(max(seconds, least), most)
            )
        except ModelError as error:
            if not self.rejections and all(
                self.archive[key].origin != "model" for key in self._evaluations
            ):
                raise
            self.rejections.append(str(error))
        except InputError as error:
            self.rejections.append(str(error))
        return None

    def _diagnostics(self, parent: StoredTuner) -> str:
        lines = [
            f"Its fitness is {parent.fitness:.2f}, the best {self.lineage()[-1].fitness:.2f}.",
            f"The tensor starts at {len(self.path[0])} T gates.",
            f"Its best policy was {' '.join(parent.policy.split())}",
        ]
        if evaluation := self._evaluations.get(parent.id):
            lines.append(f"Its {len(evaluation.counts)} runs ended at {evaluation.counts[:100]}.")
        lines += [f"An earlier reply was refused: {reason}." for reason in self.rejections[-1:]]
        return "\n".join(lines)

    def _archive(self, children: list[_Child], evaluations: list[Evaluation]) -> None:
        claims = [tensors.claim_for(self._target, list(zip(each.path[-1]))) for each in evaluations]
        for fault in filter(None, self._backend.workers.spread(tensors.faults, claims)):
            raise CheckError(f"a tuner's decomposition is wrong: {fault}")
        rows = [
            StoredTuner(
                self._target.hash,
                c.parent,
                c.origin,
                c.tuner.to_json(),
                e.policy.to_json(),
                e.fitness,
            )
            for c, e in zip(children, evaluations, strict=True)
        ]
        with self._backend.database.writing([self._target.hash]) as connection:
            add_tuners(connection, rows)
        for row, evaluation in zip(rows, evaluations, strict=True):
            self.archive[row.id], self._evaluations[row.id] = row, evaluation
            self.trials += len(evaluation.counts)
            self.path = min(evaluation.path, self.path, key=lambda path: len(path[-1]))
        stage = f"evolving, {len(self.archive)} tuners"
        self._call.report(Progress(stage, len(self.path[-1]), self._target.lower_bound))
