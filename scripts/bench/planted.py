"""How often each method recovers a planted Toffoli count to within one, with a heat map as SVG."""

import argparse
import io
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import print_header, print_row, scratch_server

METHODS = ("bco", "sge", "flip", "auto")
SIZES = (12, 14, 16, 18, 20)
RANKS = (4, 6, 8, 10, 12, 14)
CELL = 34

# For each method, size and planted rank, the counts found.
Results = dict[tuple[str, int, int], list[float]]


def planted(size: int, rank: int, seed: int) -> bytes:
    u, v, w = np.random.default_rng([size, rank, seed]).integers(0, 2, (3, rank, size))
    buffer = io.BytesIO()
    np.save(buffer, np.einsum("qi,qj,qk->ijk", u, v, w) % 2)
    return buffer.getvalue()


def share(results: Results, method: str, sizes: tuple[int, ...]) -> str:
    cells = [
        (rank, found) for (m, size, rank), found in results.items() if m == method and size in sizes
    ]
    recovered = [count <= rank + 1 for rank, found in cells for count in found]
    return f"{100 * sum(recovered) / len(recovered):.0f}%"


def heat_map(results: Results) -> str:
    width, height = len(METHODS) * (len(SIZES) + 2) * CELL, (len(RANKS) + 3) * CELL
    shapes = "\n".join(
        shape for at, method in enumerate(METHODS) for shape in panel(results, method, at)
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
        'font-family="sans-serif" font-size="13" text-anchor="middle">\n'
        f'<rect width="{width}" height="{height}" fill="white"/>\n{shapes}\n</svg>\n'
    )


def panel(results: Results, method: str, place: int) -> Iterator[str]:
    """Each cell gives the mean count found, and is darker the further that is above the planted."""

    def text(column: float, row: float, label: object, colour: str = "black") -> str:
        x, y = (place * (len(SIZES) + 2) + column + 2) * CELL, (row + 1.65) * CELL
        return f'<text x="{x:g}" y="{y:g}" fill="{colour}">{label}</text>'

    yield text((len(SIZES) - 1) / 2, -1, method)
    yield text(-1, -1, "planted")
    yield text((len(SIZES) - 1) / 2, len(RANKS) + 0.7, "n")
    yield from (text(column, len(RANKS), size) for column, size in enumerate(SIZES))
    for row, rank in enumerate(reversed(RANKS)):
        yield text(-1, row, rank)
        for column, size in enumerate(SIZES):
            mean = float(np.mean(results[method, size, rank]))
            excess = min(1.0, np.log2(max(1.0, mean / rank)) / 4)
            x, y = (place * (len(SIZES) + 2) + column + 1.5) * CELL, (row + 1) * CELL
            fill = "#d5efd5" if mean <= rank + 1 else f"hsl(20,80%,{88 - 60 * excess:.0f}%)"
            yield f'<rect x="{x:g}" y="{y}" width="{CELL - 1}" height="{CELL - 1}" fill="{fill}"/>'
            yield text(column, row, f"{mean:.0f}", "white" if excess > 0.55 else "black")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time", type=float, default=1.0)
    parser.add_argument("--tensors", type=int, default=2, help="for each size and rank")
    parser.add_argument("--svg", type=Path, help="where to write the heat map")
    given = parser.parse_args()
    results: Results = {}
    print_header("method", *(f"n = {size}" for size in SIZES), "all")
    with scratch_server() as client:
        for method in METHODS:
            for size in SIZES:
                for rank in RANKS:
                    results[method, size, rank] = [
                        client.decompose(
                            planted(size, rank, seed),
                            layout="cubic",
                            cost="toffoli",
                            method=method,
                            time=given.time,
                            fresh=True,
                        ).factory_cost
                        / 2
                        for seed in range(given.tensors)
                    ]
            print_row(
                method,
                *(share(results, method, (n,)) for n in SIZES),
                share(results, method, SIZES),
            )
    if given.svg:
        given.svg.write_text(heat_map(results))


if __name__ == "__main__":
    main()
