"""Time, memory and disk of growing the two-qubit table from a new database."""

import argparse
import time
from pathlib import Path

import duckdb
from harness import Peaks, print_header, print_row, scratch_server


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("depths", type=int, nargs="*", default=[10, 11, 12])
    depths = parser.parse_args().depths
    print_header("depth", "classes", "total", "seconds", "memory, MB", "disk, MB")
    with scratch_server() as client:
        status = client.status()
        peaks = Peaks(status.pid, Path(status.database).parent)
        peaks.start()
        started = time.perf_counter()
        for depth in depths:
            layers = client.grow_table(depth)
            seconds = f"{time.perf_counter() - started:.1f}"
            sizes = f"{layers[depth]:,}", f"{sum(layers):,}"
            print_row(depth, *sizes, seconds, peaks.memory // 10**6, peaks.disk // 10**6)
        client.stop()
        # A class has one key, so this count is a lower bound that rests on no test of equality.
        with duckdb.connect(status.database) as connection:
            query = "SELECT count(DISTINCT key) FROM table_classes WHERE depth = ?"
            (keys,) = connection.execute(query, [depths[-1]]).fetchall()[0]
        print(f"\ndistinct keys at depth {depths[-1]}: {keys:,}")


if __name__ == "__main__":
    main()
