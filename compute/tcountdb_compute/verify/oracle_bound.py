"""A number of T gates that every oracle of a netlist needs, whatever it adds or measures.

From |+> an oracle makes the sum of |x, f(x)>. A Pauli operator keeps that state only if its X part
moves x by a linear structure of f, and its Z part is a parity of outputs that is affine in x. So
the stabilizer nullity is the codimension of the linear structures plus the rank of the outputs
modulo affine functions. Garbage can only raise both. A T gate adds at most one to the nullity, and
Clifford gates and measurements add nothing (Beverland, Campbell, Howard and Kliuchnikov, 2020).

Chance only picks where to look: whatever is counted was evaluated, or follows from the gates.
"""

import random
from typing import Final

from tcountdb_compute.circuit.netlist import Netlist
from tcountdb_compute.gf2.truth_tables import everywhere, variables
from tcountdb_compute.verify.linear_structures import Basis, LeadingTerms, exact_parities, peel
from tcountdb_compute.verify.netlist_runs import (
    most_patterns,
    most_runs,
    output_nodes,
    rare_patterns,
    run,
)

# A function that is not affine is an AND on some plane, where its oracle makes a Toffoli state.
# That has the stabilizer extent 16/9, and three T states have only 1.61.
_ONE_AND: Final = 4
_MOST_VARIABLES: Final = 16
_MOST_PEELED: Final = 12
_MOST_EXACT_OUTPUTS: Final = 256
_MOST_RANDOM_PATTERNS: Final = 4096
_MOST_RARE_PATTERNS: Final = 256
_SPARE_PATTERNS: Final = 64
_RARE_CENTRES: Final = 2


def oracle_bound(netlist: Netlist, samples: list[int], width: int) -> int:
    """`samples` are the inputs' tables on `width` patterns.

    The bound is never less than 2 above a rank that they show, which is what oracles were stored
    with by version 1 of the checker.
    """
    if netlist.and_count == 0:
        return 0
    source = random.Random(netlist.inputs)
    rank, rare = _sampled_rank(netlist, samples, width, source)
    count = min(_MOST_VARIABLES, max(most_patterns(netlist).bit_length() - 1, 0))
    known, centres = Basis(), [0]
    if netlist.inputs > count:
        centres = [source.getrandbits(netlist.inputs), *rare[:_RARE_CENTRES]]
        if netlist.inputs < most_patterns(netlist):
            terms = LeadingTerms(netlist, source)
            known, rank = terms.parities, max(rank, len(terms.degrees))
            peel(netlist, known, min(count, _MOST_PEELED), source)
    count, more = min(count, netlist.inputs - len(known.rows)), 0
    for centre in centres:
        # The structures lie where the known parities are even, so what is found there adds to them.
        inputs = _subspace(netlist.inputs, known, count, centre, source)
        tables = run(netlist, inputs, 1 << count)
        outputs = [tables[node] for node in output_nodes(netlist)[:_MOST_EXACT_OUTPUTS]]
        outputs = _independent(outputs, variables(count), 1 << count)
        rank, more = max(rank, len(outputs)), max(more, len(exact_parities(outputs, count)))
        if more == count:
            break
    codimension = len(known.rows) + more
    return max(_ONE_AND, max(rank, 1) + max(codimension, 2)) if rank or codimension else 0


def _sampled_rank(
    netlist: Netlist, samples: list[int], width: int, source: random.Random
) -> tuple[int, list[int]]:
    """What is independent on some patterns is independent. With it come the rare patterns."""
    nodes, tables = output_nodes(netlist), run(netlist, samples, width)
    count = min(_MOST_RARE_PATTERNS, most_runs(netlist))
    rare = rare_patterns(netlist, tables, width, count, source)
    outputs = [tables[node] for node in nodes]
    del tables
    wanted = netlist.inputs + len(nodes) + _SPARE_PATTERNS - width
    extra = max(0, min(wanted, _MOST_RANDOM_PATTERNS - width, most_patterns(netlist)))
    further = [
        source.getrandbits(extra) << len(rare)
        | sum((pattern >> place & 1) << number for number, pattern in enumerate(rare))
        for place in range(netlist.inputs)
    ]
    tables = run(netlist, further, extra + len(rare))
    inputs = [low | high << width for low, high in zip(samples, further, strict=True)]
    outputs = [low | tables[node] << width for low, node in zip(outputs, nodes, strict=True)]
    return len(_independent(outputs, inputs, width + extra + len(rare))), rare


def _independent(outputs: list[int], inputs: list[int], width: int) -> list[int]:
    """A basis of the outputs modulo the affine functions."""
    basis = Basis([(1 << width) - 1, *inputs])
    return [table for table in outputs if basis.add(table)]


def _subspace(
    inputs: int, known: Basis, count: int, centre: int, source: random.Random
) -> list[int]:
    """The inputs' tables on `count` dimensions through the centre that fix the known parities."""
    tables, unused = list[int](), list(variables(count))
    for place in range(inputs):
        table = 0
        if row := known.rows.get(place + 1):
            for other, digit in enumerate(f"{row:b}"[:0:-1]):
                if digit == "1":
                    table ^= tables[other]
        elif unused:
            table = unused.pop()
        else:
            for variable in variables(count):
                table ^= variable * source.getrandbits(1)
        tables.append(table)
    full = everywhere(count)
    return [table ^ full * (centre >> place & 1) for place, table in enumerate(tables)]
