"""Client of tcountdb: cheapest known Clifford+T circuits, checked, with a lower bound."""

from tcountdb.client import Client
from tcountdb.errors import (
    DeadlineError,
    InputError,
    LimitError,
    NotFoundError,
    ServerError,
    TCountDBError,
    UnavailableError,
)
from tcountdb.results import (
    Best,
    BitMatrix,
    CircuitResult,
    Counts,
    DecompositionResult,
    Progress,
    ProofFailure,
    Record,
    Status,
    Verdict,
)
from tcountdb_proto import __version__

__all__ = [
    "Best",
    "BitMatrix",
    "CircuitResult",
    "Client",
    "Counts",
    "DeadlineError",
    "DecompositionResult",
    "InputError",
    "LimitError",
    "NotFoundError",
    "Progress",
    "ProofFailure",
    "Record",
    "ServerError",
    "Status",
    "TCountDBError",
    "UnavailableError",
    "Verdict",
    "__version__",
]
