"""A circuit as a file states it: registers and named instructions."""

from dataclasses import dataclass
from typing import Final, NamedTuple

# Starts the name of an instruction that a file declared without a definition.
OPAQUE: Final = "opaque "
# Starts the name of a register that is one qubit of a device, as `$5` is.
PHYSICAL: Final = "$"


class Register(NamedTuple):
    name: str
    size: int


class Condition(NamedTuple):
    """Holds when `clbits`, least significant first, spell `value`."""

    clbits: tuple[int, ...]
    value: int


class Instruction(NamedTuple):
    """A standard gate under its Qiskit name, or `measure`, `reset` or `barrier`.

    Qubits and classical bits are numbered through their registers in order of declaration.
    """

    name: str
    qubits: tuple[int, ...]
    params: tuple[float, ...] = ()
    clbits: tuple[int, ...] = ()
    condition: Condition | None = None


@dataclass(frozen=True)
class Circuit:
    """The operator is exp(i * global_phase) times the instructions, first to last.

    `qc_header` holds the `.v`, `.i`, `.o` and `.c` lines of a circuit that came from a .qc file.
    The last `ancillas` qubits have been added to the file's.
    """

    quantum_registers: tuple[Register, ...]
    classical_registers: tuple[Register, ...]
    instructions: list[Instruction]
    global_phase: float = 0.0
    qc_header: tuple[str, ...] = ()
    ancillas: int = 0

    @property
    def is_physical(self) -> bool:
        return any(register.name.startswith(PHYSICAL) for register in self.quantum_registers[:1])

    @property
    def qubits(self) -> int:
        return sum([register.size for register in self.quantum_registers])

    @property
    def clbits(self) -> int:
        return sum(register.size for register in self.classical_registers)
