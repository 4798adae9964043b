"""How much input one request may bring."""

from dataclasses import dataclass

from tcountdb_compute.errors import LimitError


@dataclass(frozen=True)
class Limits:
    """Each field is a flag of the server: `input_bytes` is `--max-input-bytes`, and so on."""

    input_bytes: int = 64 * 2**20
    qubits: int = 20_000
    gates: int = 5_000_000
    nesting: int = 64
    tensor_dimension: int = 1024
    search_seconds: float = 86_400.0

    def check_input_bytes(self, size: int) -> None:
        _check(size, self.input_bytes, "bytes of input", "input-bytes")

    def check_qubits(self, count: int) -> None:
        _check(count, self.qubits, "qubits", "qubits")

    def check_clbits(self, count: int) -> None:
        _check(count, self.gates, "classical bits", "gates")

    def check_gates(self, count: int) -> None:
        _check(count, self.gates, "gates after expansion", "gates")

    def check_nesting(self, depth: int) -> None:
        _check(depth, self.nesting, "levels of nested gate definitions", "nesting")

    def check_expression_depth(self, depth: int) -> None:
        _check(depth, self.nesting, "levels of nested expressions", "nesting")

    def check_tensor_dimension(self, dimension: int) -> None:
        _check(dimension, self.tensor_dimension, "tensor dimensions", "tensor-dimension")

    def check_search_seconds(self, seconds: float) -> None:
        _check(seconds, self.search_seconds, "seconds of search", "search-seconds")


def _check(value: float, limit: float, what: str, flag: str) -> None:
    if value > limit:
        raise LimitError(f"more than {limit:,.12g} {what} (the server's limit max-{flag})")
