"""Answering the pipeline's questions, from the database and by search."""

import time

from tcountdb_compute.pipeline.questions import Answer, Decompose, Question, Synthesise
from tcountdb_compute.two_qubit.solving import Solution
from tcountdb_server.calls import Backend, Call, Options, Progress
from tcountdb_server.search.solver import Solver
from tcountdb_server.search.word_finder import SynthOptions, WordFinder


class Answers:
    """Serves one request. `fixed` is the cost of its conditional gates, which no pass sees."""

    def __init__(self, backend: Backend, call: Call, options: Options, fixed: int) -> None:
        self.solver = Solver(backend, options, call)
        self._backend, self._call, self._fixed = backend, call, fixed

    def to(self, question: Question) -> Answer:
        self._call.require_client()
        answer = (
            self._words(question) if isinstance(question, Synthesise) else self._terms(question)
        )
        self._call.require_client()
        return answer

    def _terms(self, question: Decompose) -> Answer:
        solver, costs = self.solver, question.block_costs

        def report(stage: str = "searching") -> None:
            # Blocks without gadgets overlap, so only the largest saving is sure.
            saving = max([0, *(max(costs[key]) - solver.cost(key) for key in costs)])
            self._call.report(Progress(stage, question.cost - saving + self._fixed, question.bound))

        solver.recognises = not question.arbitrary_cuts
        solver.solve(question.targets, question.seconds, report)
        best = {key: solver.best[key] for key in costs if solver.cost(key) < max(costs[key])}
        if best:
            report("rebuilding")
        return Answer(
            decompositions=best,
            bounds={key: solver.bounds[key] for key in question.targets},
            stored=frozenset(key for key in best if solver.is_from_database(key)),
            has_searched=solver.searched,
            is_interrupted=self._call.interrupted,
        )

    def _words(self, question: Synthesise) -> Answer:
        words: dict[int, Solution] = {}
        stored: set[int] = set()
        deadline, problems = time.time() + question.seconds, question.problems
        with WordFinder(self._backend, self._call) as finder:
            for number, problem in problems.items():
                self._call.require_client()
                share = max(0.0, deadline - time.time()) / (len(problems) - len(words))
                options = SynthOptions(share, self.solver.options.fresh)
                words[number], is_stored = finder.find(problem, options)
                stored.update([number] * is_stored)
        self.solver.searched |= len(stored) < len(words)
        return Answer(words=words, stored=frozenset(stored), is_interrupted=self._call.interrupted)
