"""Learned search from random weights, and what training adds to the tree search."""

import argparse
import statistics
import time
from pathlib import Path
from random import Random

import numpy as np
from harness import DATA, print_header, print_row, scratch_server
from numpy.typing import NDArray

from tcountdb import Progress
from tcountdb_compute.gf2.span import rank
from tcountdb_compute.learned import actor, learner
from tcountdb_compute.learned.course import Checkpoint, Material
from tcountdb_compute.learned.game import Game, Rules
from tcountdb_compute.learned.tree import Tree
from tcountdb_compute.waring.exact import fewest_parities
from tcountdb_compute.waring.tensor import tensor_of_parities

FILES = {"mod5_4": "mod_5_4", "tof_3": "nc_tof_3", "barenco_tof_3": "barenco_tof_3"}


def in_random_basis(tensor: NDArray[np.uint8], random: Random) -> NDArray[np.uint8]:
    size = len(tensor)
    while rank(rows := [random.getrandbits(size) for _ in range(size)]) < size:
        pass
    matrix = np.array([[row >> place & 1 for place in range(size)] for row in rows])
    return np.asarray(np.einsum("ia,jb,kc,abc", matrix, matrix, matrix, tensor) % 2, np.uint8)


def from_scratch(data: Path, seconds: float, seed: int, bases: list[str]) -> None:
    """The count is that of the agent's own best game."""
    print_header("Tensor", "Basis", "Cost", "Reached", "Learned, s", "Algebraic, s")
    for name, file in FILES.items():
        given = np.load(
            data / "published" / "alphatensor_quantum" / "tensors" / f"{file}.tensor.npy"
        )
        for basis in bases:
            tensor = given.astype(np.uint8)
            tensor = in_random_basis(tensor, Random(seed)) if basis == "random" else tensor
            for cost, unit in ("t", 1), ("toffoli", 2):
                events: list[Progress] = []
                with scratch_server() as client:
                    time.sleep(1)  # until its workers have started
                    started = time.perf_counter()
                    client.decompose(tensor, cost=cost, fresh=True)
                    between = time.perf_counter()
                    client.decompose(
                        tensor,
                        cost=cost,
                        time=seconds,
                        seed=seed,
                        fresh=True,
                        method="learned",
                        on_progress=events.append,
                    )
                    learned = time.perf_counter() - between
                own = [event.count / unit for event in events if event.stage == "playing"]
                reached = f"{min(own):g}" if own else "none"
                print_row(name, basis, cost, reached, f"{learned:.0f}", f"{between - started:.2f}")


def on_unseen_tensors(steps: int, seed: int) -> None:
    """Training is on synthetic demonstrations alone. The tensors are sums of dense random cubes."""
    game, random = Game(6, Rules.PLAIN), Random(seed)
    problems = [random.sample(range(1, 64), random.randint(6, 12)) for _ in range(2 * actor.GAMES)]
    fewest = [len(fewest_parities(tensor_of_parities(p, 6), len(p)) or p) for p in problems]

    def row(checkpoint: Checkpoint) -> None:
        trees = [Tree(game, game.sum_of(parities), 25) for parities in problems]
        judge = actor.judge_with(learner.weights_of(checkpoint, 6), game, Random(seed))
        actor.play_out(game, trees, judge, Random(seed), bool)
        counts = [
            (tree.shortest[0], n) for tree, n in zip(trees, fewest, strict=True) if tree.shortest
        ]
        excess = f"{statistics.mean(a - b for a, b in counts):.1f}" if counts else ""
        print_row(
            checkpoint.steps,
            f"{len(counts)} of {len(trees)}",
            sum(a == b for a, b in counts),
            excess,
        )

    print_header("Steps of training", "Solved", "Optimally", "Mean excess of those solved")
    checkpoint = learner.first_checkpoint(6, seed)
    row(checkpoint)
    for more in steps // 10, steps - steps // 10:
        checkpoint, _ = learner.learn(checkpoint, Material(game, [], [], []), more, more, bool)
        row(checkpoint)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["scratch", "unseen"])
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--time", type=float, default=300)
    parser.add_argument("--bases", nargs="+", default=["given", "random"])
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if given.part == "scratch":
        from_scratch(given.data, given.time, given.seed, given.bases)
    else:
        on_unseen_tensors(given.steps, given.seed)
