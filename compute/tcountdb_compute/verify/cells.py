"""Checking an entry of the exact-T library."""

from tcountdb_compute.circuit.gates import Gate, t_count
from tcountdb_compute.errors import CheckError
from tcountdb_compute.gf2.truth_tables import everywhere, variables
from tcountdb_compute.gf2.vectors import ones
from tcountdb_compute.verify.patterns import run_on_patterns


def check_cell(
    inputs: int, forms: list[list[int]], zeros: list[int], gates: list[Gate], count: int
) -> None:
    """Require this many T gates to put each sum of monomials on a clean wire, with no phase.

    That is asked wherever all the monomials of `zeros` are 0.
    """
    if t_count(gates) != count:
        raise CheckError("the cell has another T-count")
    care = everywhere(inputs)
    for monomial in zeros:
        care &= ~_table_of(monomial, inputs)
    # Each pattern that is ruled out becomes the pattern 0, which never is.
    start = [variable & care for variable in variables(inputs)]
    wanted = list(start)
    for form in forms:
        wanted.append(0)
        for monomial in form:
            wanted[-1] ^= _table_of(monomial, inputs) & care
    if any(not 0 <= wire < len(wanted) for _, *wires in gates for wire in wires if wire != -1):
        raise CheckError("a gate acts outside the cell")
    end = run_on_patterns(gates, dict(enumerate(start + [0] * len(forms))), 1 << inputs)
    if [end[wire] for wire in range(len(wanted))] != wanted:
        raise CheckError("the cell does not compute its function")


def _table_of(monomial: int, inputs: int) -> int:
    if not 0 < monomial < 1 << inputs:
        raise CheckError("a monomial lies outside the inputs")
    table = everywhere(inputs)
    for variable in ones(monomial):
        table &= variables(inputs)[variable]
    return table
