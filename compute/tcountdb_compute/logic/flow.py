"""From a netlist to its oracle: rebuild, lower the AND count, map, and assemble."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.circuit.netlist import Netlist
from tcountdb_compute.logic import davio
from tcountdb_compute.logic.assembly import assemble
from tcountdb_compute.logic.cover import Cover
from tcountdb_compute.logic.graph import Graph
from tcountdb_compute.logic.library import Library
from tcountdb_compute.logic.mapping import cover_of
from tcountdb_compute.logic.pricing import AND_COST, Pricer
from tcountdb_compute.logic.rewriting import lower_and_count, recover_xors
from tcountdb_compute.verify.oracle_proof import OracleProof

DEFAULT_CUTS: Final = 8
_MOST_SPLITS: Final = 6
_SLACK: Final = 3  # a start that costs this many times another's is not tried
_MOST_TABLE_BITS: Final = 1 << 32


@dataclass(frozen=True)
class Mapped:
    """`and_count` is that of the graph which was mapped."""

    proof: OracleProof
    and_count: int
    is_settled: bool  # whether more time would change nothing


def map_netlist(
    netlist: Netlist, library: Library, cuts: int, is_clean: bool, stops: Callable[[], bool]
) -> Mapped:
    """`stops` ends the rewriting, and the trying of further starts."""
    best: tuple[Cover, Pricer] | None = None
    is_settled = True
    for graph in _starts(netlist):
        is_settled = lower_and_count(graph, stops)
        order = graph.sweep()
        pricer = Pricer(graph, order, library)
        cover = cover_of(graph, order, pricer, cuts)
        if best is None or cover.cost < best[0].cost:
            best = cover, pricer
        if not is_settled:
            break
    assert best is not None
    return Mapped(assemble(*best, is_clean), best[0].graph.and_count, is_settled)


def _starts(netlist: Netlist) -> Iterator[Graph]:
    """The netlist as it is, and with few inputs others from its truth table, likeliest first."""
    given = Graph(netlist)
    recover_xors(given)
    if (
        netlist.inputs > davio.MOST_INPUTS
        or len(netlist.gates) << netlist.inputs > _MOST_TABLE_BITS
    ):
        yield given
        return
    tables = davio.output_tables(netlist)
    cost = AND_COST * given.and_count
    splits = davio.splits(netlist.inputs, len(tables))[:_MOST_SPLITS]
    options = [(split.cost, split) for split in splits if split.cost <= _SLACK * cost]
    least = min([cost, *(each for each, _ in options)])
    for estimate, split in sorted([(cost, None), *options], key=lambda option: option[0]):
        if split is None and estimate <= _SLACK * least:
            yield given
        elif split is not None:
            graph = Graph(netlist)
            davio.rebuild(graph, tables, split)
            yield graph
