"""What the benchmarks share: the public data, a server on an empty database, and tables."""

import csv
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tcountdb import Client

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def targets(data: Path) -> list[dict[str, str]]:
    with (data / "targets.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@contextmanager
def scratch_server() -> Iterator[Client]:
    with tempfile.TemporaryDirectory() as home, Client(home=home) as client:
        try:
            client.status()
            yield client
        finally:
            client.stop()


def print_row(*cells: object) -> None:
    """One line of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row("---", *["--:"] * (len(names) - 1))
