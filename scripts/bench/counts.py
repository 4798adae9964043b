"""T-counts of the standard circuits beside the figures in targets.csv. Exits with 1 on a miss."""

import argparse
import sys
import time
from pathlib import Path
from typing import Literal

from harness import DATA, print_header, print_row, scratch_server, targets


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="default: all that have a figure")
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--format", choices=["qc", "qasm"], default="qc")
    parser.add_argument("--ancillas", choices=["0", "unlimited"], default="0")
    parser.add_argument("--time", type=float)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    ancillas: Literal[0, "unlimited"] = 0 if given.ancillas == "0" else "unlimited"
    column = "fasttodd_t" if ancillas else "t_no_ancilla"

    misses = 0
    print_header("circuit", "input", column, "ours", "bound", "ancillas", "two-qubit", "seconds")
    with scratch_server() as client:
        for row in targets(given.data):
            path = given.data / "circuits" / given.format / f"{row['name']}.{given.format}"
            if not path.exists() or not (
                row["name"] in given.names if given.names else row[column]
            ):
                continue
            started = time.perf_counter()
            result = client.optimize(
                path, ancillas=ancillas, time=given.time, seed=given.seed, fresh=True
            )
            seconds = time.perf_counter() - started
            missed = bool(row[column]) and result.t_count > int(row[column])
            misses += missed
            print_row(
                row["name"],
                result.input_t_count,
                row[column],
                f"{result.t_count} MISS" if missed else result.t_count,
                result.lower_bound,
                result.ancillas,
                result.two_qubit_gates,
                f"{seconds:.1f}",
            )
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
