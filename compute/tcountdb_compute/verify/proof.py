"""What a circuit proof consists of, and its stored form.

A proof is a chain of steps from the input to the output. It only tells the checker where to look:
nothing in it is taken on trust.
"""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Final

import numpy as np
from numpy.typing import NDArray

from tcountdb_compute.circuit.gates import Gate
from tcountdb_compute.errors import CheckError
from tcountdb_compute.verify.gate_lists import as_array

# Recorded with every stored proof.
CHECKER_VERSION: Final = 2


@dataclass(frozen=True)
class Substitution:
    """A sum of a block's variables: data wires at its start, its Hadamards and its outcomes."""

    wires: list[int]
    hadamards: list[int]
    outcomes: list[int]


@dataclass(frozen=True)
class Replacement:
    """Gates `start` to `end` - 1 of a step's output, a block, act as the unitary `reference`.

    They are the same path sum once each Hadamard of the reference takes its substitution as its
    variable.
    """

    start: int
    end: int
    reference: list[Gate]
    substitutions: list[Substitution]


@dataclass(frozen=True)
class Step:
    """One rewrite of a whole circuit.

    Taken in `order`, the previous gates fall into pieces, and so does `output`. `cuts` gives the
    end of each piece in both. With the references in place, the two sides of a piece differ only
    by merged rotations and Clifford identities, or lie on two wires and have one matrix.
    """

    order: list[int]
    cuts: list[tuple[int, int]]
    output: list[Gate]
    replacements: list[Replacement]


@dataclass(frozen=True)
class CircuitProof:
    """`kept` holds the wires of each instruction that is not Clifford+T."""

    qubits: int
    kept: list[tuple[int, ...]]
    input: list[Gate]
    steps: list[Step]

    @property
    def output(self) -> list[Gate]:
        return self.steps[-1].output if self.steps else self.input

    def to_bytes(self) -> bytes:
        """A compressed .npz archive of 32-bit arrays, described in docs/database.md."""
        arrays: dict[str, object] = {
            "sizes": [self.qubits, len(self.steps)],
            "kept": _flatten(self.kept),
            "input": as_array(self.input),
        }
        for index, step in enumerate(self.steps):
            parts = step.replacements
            sums = [s for part in parts for s in part.substitutions]
            arrays[f"order{index}"] = step.order
            arrays[f"cuts{index}"] = step.cuts
            arrays[f"output{index}"] = as_array(step.output)
            arrays[f"blocks{index}"] = [
                (part.start, part.end, len(part.reference), len(part.substitutions))
                for part in parts
            ]
            arrays[f"references{index}"] = [gate for part in parts for gate in part.reference]
            arrays[f"substitutions{index}"] = _flatten(
                [numbers for s in sums for numbers in (s.wires, s.hadamards, s.outcomes)]
            )
        buffer = io.BytesIO()
        # NumPy's own level of compression takes longer than the check.
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, values in arrays.items():
                with archive.open(f"{name}.npy", "w") as member:
                    np.save(member, np.asarray(values, dtype="<i4"))
        return buffer.getvalue()


def read_proof(content: bytes) -> CircuitProof:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Reading a member whole tests its checksum before NumPy parses any of it.
            arrays = {
                name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                for name in archive.namelist()
            }
        qubits, steps = arrays["sizes"].tolist()
        return CircuitProof(
            qubits,
            [tuple(wires) for wires in _lists(arrays["kept"])],
            _gates(arrays["input"]),
            [_step(arrays, index) for index in range(steps)],
        )
    except (
        EOFError,
        KeyError,
        OSError,
        RuntimeError,
        TypeError,
        ValueError,
        zipfile.BadZipFile,
        zlib.error,
    ) as error:
        raise CheckError(f"the stored proof cannot be read: {error}") from None


def _gates(array: NDArray[np.int32]) -> list[Gate]:
    return list(zip(*array.reshape(-1, 4).T.tolist(), strict=True))


def _flatten(lists: Iterable[Sequence[int]]) -> list[int]:
    return [number for numbers in lists for number in (len(numbers), *numbers)]


def _lists(array: NDArray[np.int32]) -> Iterator[list[int]]:
    numbers = iter(array.tolist())
    return (list(islice(numbers, length)) for length in numbers)


def _step(arrays: dict[str, NDArray[np.int32]], index: int) -> Step:
    references = iter(_gates(arrays[f"references{index}"]))
    lists = _lists(arrays[f"substitutions{index}"])
    replacements = [
        Replacement(
            start,
            end,
            list(islice(references, length)),
            [Substitution(*islice(lists, 3)) for _ in range(hadamards)],
        )
        for start, end, length, hadamards in arrays[f"blocks{index}"].reshape(-1, 4).tolist()
    ]
    cuts = [(before, after) for before, after in arrays[f"cuts{index}"].reshape(-1, 2).tolist()]
    return Step(
        arrays[f"order{index}"].tolist(), cuts, _gates(arrays[f"output{index}"]), replacements
    )
