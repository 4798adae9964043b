"""Time, memory and disk of growing the two-qubit table from a new database."""

import argparse
import threading
import time
from contextlib import suppress
from pathlib import Path

import duckdb
import psutil
from harness import print_header, print_row, scratch_server


class Peaks(threading.Thread):
    """The most that the server and its workers together held, and the size of the data folder."""

    def __init__(self, pid: int, folder: Path) -> None:
        super().__init__(daemon=True)
        self.memory = self.disk = 0
        self._server, self._folder = psutil.Process(pid), folder

    def run(self) -> None:
        processes = [self._server, *self._server.children(recursive=True)]
        while True:
            with suppress(psutil.Error, OSError):
                self.memory = max(self.memory, sum(p.memory_info().rss for p in processes))
                self.disk = max(self.disk, sum(f.stat().st_size for f in self._folder.rglob("*")))
            time.sleep(0.05)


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
