"""A unitary to synthesise, and the check of a circuit for it."""

import math
from typing import final

from tcountdb_compute.circuit.gates import Gate
from tcountdb_compute.errors import CheckError, InputError
from tcountdb_compute.phase.merging import Merged
from tcountdb_compute.two_qubit.assembly import Assembler
from tcountdb_compute.two_qubit.classes import remainder_of
from tcountdb_compute.two_qubit.cliffords import word_and_clifford
from tcountdb_compute.two_qubit.orthogonal import Orthogonal, of_permutation, of_unitary
from tcountdb_compute.two_qubit.recognition import recognise
from tcountdb_compute.two_qubit.ring import ExactMatrix
from tcountdb_compute.two_qubit.steps import inverse_word, invert
from tcountdb_compute.verify.unitaries import phase_to_circuit, phase_to_matrix


@final
class Problem:
    """The input is exp(i * phase) times `exact`, or else times `gates`.

    `matrix` is its transposed image in SO(6), so a word for it lists the T gates in time order.
    """

    def __init__(
        self,
        qubits: int,
        matrix: Orthogonal,
        phase: float,
        exact: ExactMatrix | None,
        gates: list[Gate],
    ) -> None:
        self.qubits = qubits
        self.matrix = matrix
        self.phase = phase
        self.exact = exact
        self.gates = gates

    def __reduce__(self) -> tuple[object, ...]:
        return Problem, (self.qubits, self.matrix, self.phase, self.exact, self.gates)

    def given_word(self) -> list[int] | None:
        """The word of the input's own circuit, if it has one."""
        return None if self.exact else word_and_clifford(Merged(self.gates, 2).gates)[0]

    def circuit(self, word: list[int], assembler: Assembler) -> tuple[list[Gate], float]:
        """Checked gates for a word, and the phase by which the input is ahead of them."""
        remainder = remainder_of(self.matrix, word)
        if remainder < 0:
            raise CheckError("the word does not lead to a Clifford")
        gates = assembler.gates(word, remainder)
        return gates, self.phase_to(gates)

    def phase_to(self, gates: list[Gate]) -> float:
        """The phase by which the input is ahead of a circuit. Raises CheckError if they differ."""
        if self.qubits == 1 and any(gate[1] > 0 or gate[2] > 0 for gate in gates):
            raise CheckError("the circuit touches a second qubit")
        exact = self.exact
        if exact:
            eighths = phase_to_matrix(exact.entries, exact.exponent, gates)
        else:
            eighths = phase_to_circuit(self.gates, gates)
        return self.phase + eighths * math.pi / 4


def of_gates(gates: list[Gate], qubits: int, phase: float) -> Problem:
    word, clifford = word_and_clifford(gates)
    matrix = of_permutation(int(invert(clifford))).after(inverse_word(word))
    return Problem(qubits, matrix, phase, None, gates)


def of_exact(matrix: ExactMatrix, qubits: int) -> Problem:
    """A one-qubit matrix comes as that on qubit 0 of two."""
    if not matrix.is_unitary():
        raise InputError("the matrix is not unitary: U U* is not exactly the identity")
    return Problem(qubits, of_unitary(matrix).transposed(), 0.0, matrix, [])


def of_floats(real: list[float], imag: list[float], qubits: int, tolerance: float) -> Problem:
    matrix, phase = recognise(real, imag, tolerance)
    return Problem(qubits, of_unitary(matrix).transposed(), phase, matrix, [])
