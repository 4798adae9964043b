"""Kills the server at random moments while clients write, then looks for what it acknowledged."""

import argparse
import os
import random
import signal
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from tcountdb import Client, NotFoundError, UnavailableError
from tcountdb.transport.private_server import PrivateServer

_WRITERS = 3


@dataclass(frozen=True)
class Survival:
    acknowledged: int
    lost: list[str]
    proofs: int
    failures: int


def random_circuit(chance: random.Random) -> str:
    gates = [("ccx", 3), ("ccx", 3), ("cx", 2), ("t", 1)]
    lines = [
        f"{name} {','.join(f'q[{wire}]' for wire in chance.sample(range(7), size))};"
        for name, size in chance.choices(gates, k=12)
    ]
    return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', "qreg q[7];", *lines])


def write_until_killed(address: str, seed: str, acknowledged: dict[str, int]) -> None:
    chance = random.Random(seed)
    with Client(address, retries=0) as client, suppress(UnavailableError):
        while True:
            name, circuit = f"c{chance.getrandbits(64):x}", random_circuit(chance)
            result = client.optimize(circuit, name=name, ancillas="unlimited", time=0.02)
            acknowledged[name] = result.t_count


def survival(home: Path, kills: int, seed: int) -> Survival:
    chance, private = random.Random(seed), PrivateServer(home)
    acknowledged: dict[str, int] = {}
    with Client(home=home) as client, ThreadPoolExecutor(_WRITERS) as pool:
        for kill in range(kills):
            pid, before = client.status().pid, len(acknowledged)
            writers = [
                pool.submit(write_until_killed, private.address, f"{seed} {kill} {w}", acknowledged)
                for w in range(_WRITERS)
            ]
            while len(acknowledged) == before and not any(each.done() for each in writers):
                time.sleep(0.01)
            time.sleep(chance.uniform(0, 0.8))
            os.kill(pid, signal.SIGKILL)
            for writer in writers:
                writer.result()
            private.wait_until_gone()
        lost = [name for name, count in acknowledged.items() if not _is_kept(client, name, count)]
        verdict = client.verify()
        client.stop()
    return Survival(len(acknowledged), lost, verdict.proofs, len(verdict.failures))


def _is_kept(client: Client, name: str, count: int) -> bool:
    with suppress(NotFoundError):
        return client.best(name).t_count <= count
    return False


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        print(survival(Path(folder), given.kills, given.seed))
