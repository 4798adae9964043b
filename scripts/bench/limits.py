"""How fast a real server refuses inputs beyond its limits, and in how much memory.

Each case gets a new server, whose processes have a cap on their address space. Linux only.
"""

import argparse
import re
import resource
import runpy
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import psutil
from harness import print_header, print_row, scratch_server

from tcountdb import Client, TCountDBError

CASES = Path(__file__).resolve().parents[2] / "tests" / "compute" / "formats" / "limit_cases.py"
SMALL = b".v a\nBEGIN\nH a\nEND\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="Only cases whose name holds this.")
    parser.add_argument("--cap", type=int, default=1024, help="MiB that each process may grow by.")
    options = parser.parse_args()
    print_header("Input", "Seconds", "Peak MiB", "Growth MiB", "Message")
    refused = [
        measure(case.name, case.limit, partial(send, case.call, case.content()), options.cap)
        for case in runpy.run_path(str(CASES))["CASES"]
        if options.pattern in case.name
    ]
    if options.pattern in (name := "a search of a year"):
        search = partial(Client.optimize, circuit=SMALL, time=365 * 86_400)
        refused.append(measure(name, "search-seconds", search, options.cap))
    sys.exit(not all(refused))


def send(call: str, content: bytes, client: Client) -> None:
    getattr(client, call)(content)


def measure(name: str, limit: str, request: Callable[[Client], object], cap: int) -> bool:
    """Prints a row, and says whether the refusal names the limit."""
    with scratch_server() as client:
        client.optimize(SMALL, time=0)
        time.sleep(1)  # until all workers have started; none has loaded Qiskit
        (server,) = [child for child in psutil.Process().children() if is_serving(child)]
        processes = [server, *server.children(recursive=True)]
        for process in processes:
            most = process.memory_info().vms + cap * 2**20
            process.rlimit(resource.RLIMIT_AS, (most, most))
        before = sum(map(peak_mebibytes, processes))
        start, message = time.perf_counter(), "accepted"
        try:
            request(client)
        except TCountDBError as error:
            message = str(error)
        seconds = time.perf_counter() - start
        peak = sum(map(peak_mebibytes, processes))
    server.wait()
    print_row(name, f"{seconds:.2f}", f"{peak:.0f}", f"{peak - before:.0f}", message)
    return f"max-{limit}" in message


def is_serving(process: psutil.Process) -> bool:
    return "tcountdb_server" in process.cmdline()


def peak_mebibytes(process: psutil.Process) -> float:
    """The kernel's own high-water mark, since sampling would miss a short peak."""
    status = Path(f"/proc/{process.pid}/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(found[1]) / 1024 if found else 0


if __name__ == "__main__":
    main()
