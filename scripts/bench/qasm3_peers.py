"""Compares our reading of seeded random OpenQASM 3 programs with the QDK's and with Braket's."""

import argparse
import json
import runpy
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
from harness import print_header, print_row

from tcountdb_compute.formats.circuits.files import read_circuit
from tcountdb_compute.limits import Limits

HERE = Path(__file__).resolve().parent
PROGRAMS = runpy.run_path(str(HERE.parents[1] / "tests/compute/formats/random_qasm3.py"))
NOT_IN_THE_QDK = ("fractional_powers", "sets", "pragmas", "annotations")
# Each feature goes to a peer that has it, but for annotations, which both refuse.
FEATURES = {
    "qdk": [name for name in PROGRAMS["FEATURES"] if name not in NOT_IN_THE_QDK],
    "braket": "fractional_powers ranges sets constants functions for_loops jumps "
    "while_loops pragmas".split(),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="A Python with qdk and amazon-braket-default-simulator.")
    parser.add_argument("--programs", type=int, default=300, help="For each reference.")
    parser.add_argument("--only", choices=["matrices", *FEATURES])
    options = parser.parse_args()
    print_header("Reference", "Agree", "Differ", "Refused by the peer")
    differing = 0
    for name in [options.only] if options.only else ["matrices", *FEATURES]:
        seeds = range(options.programs)
        counts = (
            with_matrices(seeds) if name == "matrices" else with_peer(options.python, name, seeds)
        )
        print_row(name, counts["agree"], counts["differ"], counts["refused"])
        differing += counts["differ"] + counts["refused"]
    sys.exit(differing > 0)


def our_state(text: str) -> np.ndarray:
    return np.asarray(PROGRAMS["final_state"](read_circuit(text.encode(), Limits()).circuit))


def with_matrices(seeds: range) -> Counter[str]:
    """The global phase counts."""
    counts: Counter[str] = Counter()
    for seed in seeds:
        program = PROGRAMS["Program"](seed)
        agrees = np.allclose(our_state(program.text), program.state, atol=1e-7)
        counts["agree" if agrees else "differ"] += 1
        if not agrees:
            print(f"seed {seed} differs:\n{program.text}", file=sys.stderr)
    return counts


def with_peer(python: str, peer: str, seeds: range) -> Counter[str]:
    """Up to a global phase, which the QDK does not keep."""
    texts = [PROGRAMS["Program"](seed, FEATURES[peer], peer=peer).text for seed in seeds]
    answers = subprocess.run(
        [python, HERE / "qasm3_peer_states.py", peer],
        input="".join(json.dumps(text) + "\n" for text in texts),
        capture_output=True,
        text=True,
        check=True,
    ).stdout.splitlines()
    counts: Counter[str] = Counter()
    for seed, text, answer in zip(seeds, texts, map(json.loads, answers), strict=True):
        if isinstance(answer, str):
            verdict = "refused"
        else:
            ours = our_state(text)
            # A peer's first qubit is the highest bit of an index.
            theirs = (np.array(answer) @ [1, 1j]).reshape([2] * (len(ours).bit_length() - 1)).T
            verdict = "agree" if abs(np.vdot(theirs.ravel(), ours)) > 1 - 1e-9 else "differ"
        counts[verdict] += 1
        if verdict != "agree":
            print(
                f"{peer}, seed {seed}: {answer if verdict == 'refused' else verdict}",
                file=sys.stderr,
            )
    return counts


if __name__ == "__main__":
    main()
