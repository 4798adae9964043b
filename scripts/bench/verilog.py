"""Random Verilog modules, as we read them and as Yosys does, on every input."""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

from verilog_modules import RandomModule, verdict, yosys_tables

_BATCH = 100


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modules", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first module")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.modules)
    verdicts = Counter[str]()
    for start in range(0, len(seeds), _BATCH):
        texts = [RandomModule(seed).text for seed in seeds[start : start + _BATCH]]
        with tempfile.TemporaryDirectory() as folder:
            tables = yosys_tables(texts, Path(folder))
        for text, table in zip(texts, tables, strict=True):
            verdicts[found := verdict(text, table)] += 1
            if found == "differs":
                print(text)
    for found, count in verdicts.most_common():
        print(f"{count:7} {found}")
    sys.exit("differs" in verdicts)


if __name__ == "__main__":
    main()
