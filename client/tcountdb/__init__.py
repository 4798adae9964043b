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
    GrowthProgress,
    Progress,
    ProofFailure,
    Record,
    Status,
    SynthResult,
    Terms,
    Verdict,
)
from tcountdb.unitaries import ExactMatrix
from tcountdb_proto import __version__

__all__ = [
    "Best",
    "BitMatrix",
    "CircuitResult",
    "Client",
    "Counts",
    "DeadlineError",
    "DecompositionResult",
    "ExactMatrix",
    "GrowthProgress",
    "InputError",
    "LimitError",
    "NotFoundError",
    "Progress",
    "ProofFailure",
    "Record",
    "ServerError",
    "Status",
    "SynthResult",
    "TCountDBError",
    "Terms",
    "UnavailableError",
    "Verdict",
    "__version__",
]
