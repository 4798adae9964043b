"""The records as one static web page, which needs no network and no other file."""

import base64
import io
import re
from dataclasses import dataclass
from datetime import UTC, datetime

import jinja2
import numpy as np

from tcountdb.client import Client
from tcountdb.report.plot import Plot, plot_of
from tcountdb.results import Best, Record
from tcountdb_proto import __version__


@dataclass(frozen=True)
class _Row:
    """`count` is in T gates, or in Toffolis with a CS as one and a T as a half."""

    record: Record
    count: float
    file_name: str
    witness: str  # in base64


@dataclass(frozen=True)
class _Section:
    cost: str
    unit: str
    rows: list[_Row]
    plot: Plot | None


def report_page(client: Client) -> tuple[str, int]:
    """The page, and how many records it lists. The server checks each witness as it sends it."""
    sections = [_section(client, "t", "T-count"), _section(client, "toffoli", "Toffoli count")]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html.jinja").render(
        sections=sections, version=__version__, today=datetime.now(UTC).date()
    )
    return page, sum(len(section.rows) for section in sections)


def _section(client: Client, cost: str, unit: str) -> _Section:
    rows: list[_Row] = []
    for record in client.records(cost=cost):
        name = record.name or record.hash
        best = client.best(name, cost=cost, witness=True)
        suffix, content = _witness_file(best)
        stem = re.sub(r"[^\w^@.-]", "_", name)
        count = best.t_count if cost == "t" else best.factory_cost / 2
        rows.append(_Row(best, count, f"{stem}-{cost}{suffix}", base64.b64encode(content).decode()))
    pairs = [
        (row.record.name, row.record.reported, row.count)
        for row in rows
        if row.record.reported and not (cost == "toffoli" and row.record.reported_note)
    ]
    return _Section(cost, unit, rows, plot_of(pairs) if pairs else None)


def _witness_file(best: Best) -> tuple[str, bytes]:
    matrix = best.parities or best.terms
    if matrix is None:
        text = best.circuit or ""
        return ".qasm" if "OPENQASM" in text else ".qc", text.encode()
    buffer = io.BytesIO()
    np.save(buffer, matrix.to_numpy())
    return ".npy", buffer.getvalue()
