"""The order of the passes, and running them."""

import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import Final

from tcountdb_compute.circuit.flat import FlatCircuit
from tcountdb_compute.circuit.measures import written_gates
from tcountdb_compute.costs import CostModel
from tcountdb_compute.pipeline.bounds import last_bound
from tcountdb_compute.pipeline.cancelling import cancel
from tcountdb_compute.pipeline.folding import fold
from tcountdb_compute.pipeline.job import Bound, Job
from tcountdb_compute.pipeline.merging import merge
from tcountdb_compute.pipeline.nests import shift_nests
from tcountdb_compute.pipeline.questions import Asking
from tcountdb_compute.pipeline.resynthesis import resynthesise
from tcountdb_compute.pipeline.rounds import rebuild_blocks
from tcountdb_compute.pipeline.stretches import rebuild_stretches
from tcountdb_compute.pipeline.two_qubits import synthesise_whole
from tcountdb_compute.verify.circuits import Checked
from tcountdb_compute.verify.edits import EXPANSION, Edit

# Only the checker can make a `Checked`, so a pass gives its circuit by handing a step to `after`.
Pass = Callable[[Checked, Job], Checked | Asking[Checked]]

# The two-qubit gates that a shifted nest may have for each T gate saved. Later sweeps take most
# of them away again.
_CHEAP: Final = 14
_DEAR: Final = 24
_NEGLIGIBLE_SECONDS: Final = 0.2


def _sweep(find: Callable[[FlatCircuit], Edit], backwards: bool = False) -> Pass:
    def run(checked: Checked, _: Job) -> Checked:
        edit = find(checked.circuit.reversed() if backwards else checked.circuit)
        edit.backwards = backwards
        return checked.after(edit) if len(edit) else checked

    return run


def _expand(checked: Checked, job: Job) -> Checked:
    has_gates = job.model is CostModel.T and any(checked.circuit.census[1:])
    return checked.after(Edit(EXPANSION)) if has_gates else checked


PASSES: Final[dict[str, Pass]] = {
    "two qubits": synthesise_whole,
    "blocks": rebuild_blocks,
    "stretches": rebuild_stretches,
    "expand": _expand,
    "cancel": _sweep(cancel),
    "fold": _sweep(fold),
    "merge": _sweep(merge),
    "resynthesise": _sweep(resynthesise),
    "resynthesise backwards": _sweep(resynthesise, backwards=True),
    "nests": _sweep(partial(shift_nests, price=_CHEAP)),
    "nests backwards": _sweep(partial(shift_nests, price=_CHEAP), backwards=True),
    "dear nests": _sweep(partial(shift_nests, price=_DEAR)),
    "dear nests backwards": _sweep(partial(shift_nests, price=_DEAR), backwards=True),
}

_FORWARDS: Final = ("resynthesise", "cancel", "fold")
_BACKWARDS: Final = ("resynthesise backwards", "cancel", "fold")
# Blocks come first where they can, because records are kept under the tensors of circuits as given.
OPENING: Final = ("two qubits", "blocks")
QUICK: Final = (
    *("expand", "cancel", "fold", "merge", "cancel", *_FORWARDS),
    *("nests", *_BACKWARDS),
    *("nests backwards", *_FORWARDS),
)
SLOW: Final = ("dear nests", *_BACKWARDS, "dear nests backwards", *_FORWARDS)
SEARCH: Final = ("blocks", "stretches")
CLOSING: Final = ("cancel", *_BACKWARDS, *_FORWARDS)


@dataclass(frozen=True)
class Report:
    """A pass's seconds, with its check, and the counts after it."""

    name: str
    seconds: float
    census: tuple[int, int, int]
    two_qubit_gates: int
    gates: int


@dataclass(frozen=True)
class Outcome:
    checked: Checked
    bound: Bound
    reports: list[Report]


def optimize(given: Checked, job: Job) -> Asking[Outcome]:
    """The result is the input itself unless it costs less, or has fewer two-qubit gates."""
    run, budget = _Run(given, job), job.budget
    yield from run.through(OPENING)
    started = time.time()
    with budget.free():
        yield from run.through(QUICK)
    quick_seconds = time.time() - started
    if budget.seconds and budget.left() + _NEGLIGIBLE_SECONDS > 2 * quick_seconds:
        yield from run.through(SLOW)
    budget.reserve(quick_seconds / 2)
    before = run.checked
    yield from run.through(SEARCH)
    if run.checked is not before:
        yield from run.through(CLOSING)
    best = min(
        given, run.checked, key=lambda c: (job.cost_of(c.circuit), c.circuit.two_qubit_gates)
    )
    return Outcome(best, last_bound(best, job), run.reports)


def report_of(name: str, started: float, circuit: FlatCircuit) -> Report:
    counts = circuit.census, circuit.two_qubit_gates, written_gates(circuit)
    return Report(name, time.time() - started, *counts)


class _Run:
    def __init__(self, checked: Checked, job: Job) -> None:
        self.checked = checked
        self.reports: list[Report] = []
        self._job = job
        self._idle_at: dict[str, int] = {}  # the steps at which a pass last found nothing

    def through(self, names: tuple[str, ...]) -> Asking[None]:
        for name in names:
            steps, started = len(self.checked.proof.steps), time.time()
            if self._idle_at.get(name) == steps:
                continue
            result = PASSES[name](self.checked, self._job)
            self.checked = (yield from result) if isinstance(result, Generator) else result
            self._idle_at[name] = steps
            self.reports.append(report_of(name, started, self.checked.circuit))
