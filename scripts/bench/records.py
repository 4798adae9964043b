"""The starter set beside the published counts, and how soon a new database answers from it."""

import argparse
import io
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from harness import DATA, print_header, print_row, scratch_server

from tcountdb import Client, Counts
from tcountdb_compute.cp.terms import expand, mapped
from tcountdb_compute.fields.polynomials import is_irreducible, times
from tcountdb_compute.gf2.span import rank
from tcountdb_compute.gf2.words import Random
from tcountdb_compute.waring.tensor import tensor_of_parities


def disguised_field(degree: int) -> bytes:
    """The tensor for the greatest irreducible polynomial, in a random basis, as index triples."""
    modulus = next(filter(is_irreducible, range(2 ** (degree + 1) - 1, 0, -1)))
    size, random = 3 * degree, Random(degree)
    while rank(basis := [random.vector(size) for _ in range(size)]) < size:
        pass
    terms: list[tuple[int, ...]] = [
        (1 << i, 1 << degree + j, times(1 << i, 1 << j, modulus) << 2 * degree)
        for i in range(degree)
        for j in range(degree)
    ]
    buffer = io.BytesIO()
    np.save(
        buffer, [(size,) * 3, *tensor_of_parities(expand(mapped(terms, basis)), size).entries()]
    )
    return buffer.getvalue()


def print_counts() -> None:
    with scratch_server(with_starter=True) as client:
        toffolis = {record.name: record for record in client.records(cost="toffoli")}
        print_header("benchmark", "T", "published", "bound", "Toffolis", "published")
        for record in client.records():
            other = toffolis[record.name]
            differs = (record.t_count, other.toffoli_count) != (
                record.reported,
                other.reported or other.toffoli_count,
            )
            if record.name.endswith("_mult") or (record.reported and differs):
                reported = f"{record.reported or ''}{'*' * bool(record.reported_note)}"
                counts = record.t_count, reported, record.lower_bound
                print_row(record.name, *counts, other.toffoli_count, other.reported or "")


def print_times(data: Path) -> None:
    requests: dict[str, Callable[[Client], Counts]] = {
        "gf2^8_mult.qc": partial(Client.optimize, circuit=data / "circuits/qc/gf2^8_mult.qc"),
        "GF(2^12) in a random basis": partial(Client.decompose, tensor=disguised_field(12)),
        "GF(2^32) in a random basis": partial(Client.decompose, tensor=disguised_field(32)),
    }
    print_header("first request", "T", "source", "seconds")
    for name, request in requests.items():
        started = time.perf_counter()
        with scratch_server(with_starter=True) as client:
            result = request(client)
            print_row(name, result.t_count, result.source, f"{time.perf_counter() - started:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    print_counts()
    print()
    print_times(parser.parse_args().data)
