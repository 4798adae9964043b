"""How much input one request may bring."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Limits:
    """Each field is a server flag: `input_bytes` is `--max-input-bytes`, and so on."""

    input_bytes: int = 64 * 2**20
    qubits: int = 20_000
    gates: int = 5_000_000
    nesting: int = 64
    search_seconds: float = 3600.0
