"""Gigabytes of stored files and proofs: writes, backup, export, import, restore and forget.

Each file is a random circuit of its own, sent through `optimize` with a comment of random text.
"""

import argparse
import base64
import os
import random
import re
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeVar

from harness import print_header, print_row

from tcountdb import Client, NotFoundError
from tcountdb_storage.database import Database
from tcountdb_storage.inputs import CIRCUIT, Input, remember_input
from tcountdb_storage.proofs import Proof, add_proofs

Result = TypeVar("Result")


def circuit(seed: int, gates: int, size: int) -> bytes:
    rng = random.Random(seed)
    rows = ['OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[8];\nccx q[0],q[1],q[2];\n']
    for _ in range(gates):
        a, b = rng.sample(range(8), 2)
        rows.append(rng.choice([f"cx q[{a}],q[{b}];\n", f"s q[{a}];\n", f"x q[{a}];\n"]))
    comment = base64.b64encode(rng.randbytes(size * 3 // 4))
    return "".join(rows).encode() + b"// " + comment + b"\n"


def peak_megabytes(pid: int | str) -> int:
    """The kernel's own high-water mark, which no sampling can miss."""
    return int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) // 1000


def stored_bytes(home: Path) -> int:
    return sum(path.stat().st_size for path in home.rglob("*") if path.is_file())


def step(name: str, client: Client, job: Callable[[], Result]) -> Result:
    started = time.monotonic()
    result = job()
    seconds = time.monotonic() - started
    print_row(name, f"{seconds:.1f}", peak_megabytes(client.status().pid), peak_megabytes("self"))
    return result


@contextmanager
def server_in(home: Path) -> Iterator[Client]:
    with Client(home=home) as client:
        try:
            yield client
        finally:
            client.stop()


def fill(client: Client, home: Path, total: float, gates: int, size: int) -> int:
    count = 0
    while stored_bytes(home / "tcountdb.duckdb.files") < total:
        client.optimize(circuit(count, gates, size), name=f"file{count}", time=0)
        count += 1
    return count


def check(client: Client, count: int) -> None:
    """That it has every circuit, and that each proof replays."""
    if client.status().circuits != count or not client.verify().verified:
        raise SystemExit("circuits are missing, or verify failed")


def forget_first(client: Client, home: Path, count: int) -> None:
    before = stored_bytes(home / "tcountdb.duckdb.files")
    client.forget("file0")
    try:
        client.best("file0")
    except NotFoundError:
        check(client, count - 1)
    else:
        raise SystemExit("the name is still there")
    if stored_bytes(home / "tcountdb.duckdb.files") >= before:
        raise SystemExit("its file is still there")


def milliseconds_to_store(folder: Path) -> float:
    """A 10 MB file and a 5 MB proof, in one durable transaction."""
    times: list[float] = []
    with closing(Database(folder / "timed.duckdb")) as database:
        for place in map(str, range(21)):
            file, proof = os.urandom(10**7), os.urandom(5 * 10**6)
            started = time.monotonic()
            with database.writing() as connection:
                remember_input(connection, Input(place, CIRCUIT, place, 1, file))
                add_proofs(connection, [Proof(place, "", proof, "circuit", 1)])
            times.append(time.monotonic() - started)
    return 1000 * statistics.median(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=5.0)
    parser.add_argument("--comment-bytes", type=int, default=20_000_000)
    parser.add_argument("--gates", type=int, default=2000)
    arguments = parser.parse_args()
    os.environ["TCOUNTDB_STARTER"] = "0"
    total, gates, size = 1e9 * arguments.gigabytes, arguments.gates, arguments.comment_bytes
    with tempfile.TemporaryDirectory() as scratch:
        first, second, third = (Path(scratch) / name for name in ("first", "second", "third"))
        export = Path(scratch) / "export.jsonl"
        third.mkdir(0o700)
        print_header("Step", "Seconds", "Server's peak so far, MB", "Client's, MB")
        with server_in(first) as client:
            count = step("write", client, lambda: fill(client, first, total, gates, size))
            sizes = {"stored": stored_bytes(first)}
            copy = third / "tcountdb.duckdb"
            sizes["backup"] = step("backup", client, lambda: client.backup(copy))
            step("export", client, lambda: client.export_to(export))
            sizes["export"] = export.stat().st_size
            step("forget one, verify", client, lambda: forget_first(client, first, count))
            step("forget all", client, lambda: client.forget(all=True))
            sizes["left after forgetting all"] = stored_bytes(first)
        with server_in(second) as client:
            step("import into a new server", client, lambda: client.import_file(export))
            step("verify", client, lambda: check(client, count))
            client.forget(all=True)
        export.unlink()
        with server_in(third) as client:
            step("restore in a new server", client, client.status)
            step("verify", client, lambda: check(client, count))
        print(f"\n{count} files;", ", ".join(f"{k} {v / 1e9:.3f} GB" for k, v in sizes.items()))
        print(f"A 10 MB file and a 5 MB proof: {milliseconds_to_store(Path(scratch)):.0f} ms")


if __name__ == "__main__":
    main()
