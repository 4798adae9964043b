"""Exact synthesis of a circuit on two qubits, and of the runs on two wires within a larger one."""

from tcountdb_compute.circuit.flat import FlatCircuit
from tcountdb_compute.circuit.gates import t_count
from tcountdb_compute.costs import CostModel
from tcountdb_compute.phase.pairs import group_by_pairs, improvable, problem_of, replace_groups
from tcountdb_compute.phase.plan import Order, plan_round
from tcountdb_compute.phase.rebuild import rebuild
from tcountdb_compute.pipeline.job import Bound, Job, Scope
from tcountdb_compute.pipeline.questions import Asking, Synthesise
from tcountdb_compute.two_qubit.assembly import shared_assembler
from tcountdb_compute.two_qubit.problem import Problem
from tcountdb_compute.verify.circuits import Checked


def is_one_run(circuit: FlatCircuit) -> bool:
    """Whether exact synthesis can take the circuit whole."""
    return 0 < circuit.wires <= 2 and not circuit.kept


def synthesise_whole(checked: Checked, job: Job) -> Asking[Checked]:
    circuit = checked.circuit
    if not (is_one_run(circuit) and job.model is CostModel.T and circuit.t_count):
        return checked
    plan = plan_round(circuit.to_list(), [], circuit.qubits, job.model, 0, Order.GIVEN)
    merged = checked.after([rebuild(plan, {})])
    gates = merged.circuit.to_list()
    seconds = job.budget.left() / (2 if job.ancillas else 1)
    groups, problems = [list(range(len(gates)))], {0: problem_of(gates)} if gates else {}
    shorter, bound = yield from _shortened(merged, job, groups, problems, seconds)
    if job.ancillas == 0 or shorter.circuit.t_count == 0:
        job.bound = Bound(bound, Scope.OPERATOR)
    return shorter if shorter.circuit.t_count < circuit.t_count else checked


def synthesise_runs(checked: Checked, job: Job, seconds: float) -> Asking[Checked]:
    """Of a circuit whose rotations have been merged."""
    gates = checked.circuit.to_list()
    groups = group_by_pairs(gates, checked.circuit.kept)
    shorter, _ = yield from _shortened(checked, job, groups, improvable(gates, groups), seconds)
    return shorter


def _shortened(
    checked: Checked,
    job: Job,
    groups: list[list[int]],
    problems: dict[int, Problem],
    seconds: float,
) -> Asking[tuple[Checked, int]]:
    """With the sum of the runs' bounds."""
    answer = yield from job.ask(Synthesise(problems, seconds))
    better = {
        number: problems[number].circuit(found.word, shared_assembler())[0]
        for number, found in answer.words.items()
        if len(found.word) < t_count(problems[number].gates)
    }
    job.used_database |= bool(better.keys() & answer.stored)
    if better:
        checked = checked.after([replace_groups(checked.circuit.to_list(), groups, better)])
    return checked, sum(found.lower_bound for found in answer.words.values())
