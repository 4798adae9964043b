"""The records that come with the package. Each is checked and stored when it is first needed."""

import logging
from collections.abc import Collection
from functools import cache

from tcountdb_compute.costs import CostModel
from tcountdb_compute.records.catalogue import DATA
from tcountdb_compute.records.exchange import BoundLine, DecompositionLine, Line, read_lines
from tcountdb_server.book.store import Found, store
from tcountdb_server.calls import Backend
from tcountdb_server.workers.tasks import submissions, tensors
from tcountdb_storage.decompositions import known_ids

_log = logging.getLogger(__name__)


def load_starter(backend: Backend, hashes: Collection[str] | None, model: CostModel) -> None:
    """For these targets, or with None for all."""
    lines = {
        _identity(line): line
        for line in _lines(backend)
        if isinstance(line, DecompositionLine)
        and line.cost_model is model
        and (hashes is None or line.target in hashes)
    }
    if not lines:
        return
    with backend.database.reading(()) as connection:
        known = known_ids(connection, lines)
    missing = [line for key, line in lines.items() if key not in known]
    found: list[Found] = []
    claims = backend.workers.spread(submissions.claims_of, missing)
    for line, claim in zip(missing, claims, strict=True):
        if isinstance(claim, str):
            _log.error("ignoring the starter record of %s: %s", line.target, claim)
        else:
            found.append(found_of(line, claim))
    store(backend, found)


def starter_targets(backend: Backend, dimension: int) -> set[str]:
    """Those with up to this many dimensions."""
    lines = (line for line in _lines(backend) if isinstance(line, DecompositionLine))
    return {line.target for line in lines if line.dimension <= dimension}


def starter_bounds(backend: Backend) -> dict[str, int]:
    """They hold only once the solver has proved them again."""
    return {line.target: line.value for line in _lines(backend) if isinstance(line, BoundLine)}


def found_of(line: DecompositionLine, claim: tensors.Claim) -> Found:
    return Found(
        claim, line.method, line.seed, line.seconds, line.credit, line.searched, line.found
    )


def _lines(backend: Backend) -> list[Line]:
    return _read() if backend.uses_starter else []


@cache
def _read() -> list[Line]:
    return read_lines((DATA / "starter.jsonl").read_bytes())


@cache
def _identity(line: DecompositionLine) -> str:
    terms = tensors.terms_of(line.factors, line.dimension, line.cost_model)
    return tensors.identity(line.target, line.cost_model, terms)
