"""Where the public benchmarks lie. Tests that need them skip where they are absent."""

import csv
from pathlib import Path

import pytest

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="../shared/data is absent")


def targets():
    """The rows of targets.csv, or none."""
    if not DATA.is_dir():
        return []
    with (DATA / "targets.csv").open(newline="") as file:
        return list(csv.DictReader(file))
