"""Run by a Python that has the peers: for each line of JSON with a program, prints its state."""

import importlib
import json
import os
import re
import sys
from typing import Any

QUBITS = 8
# Braket has no stdgates.inc, and other names for some of its gates.
BRAKET_NAMES = {"sdg": "si", "tdg": "ti", "sx": "v", "p": "phaseshift", "cp": "cphaseshift"}
BRAKET_NAMES |= {"cx": "cnot", "ccx": "ccnot"}


def qdk_state(text: str) -> list[complex]:
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    qsharp, qasm = (importlib.import_module(f"qdk.{name}") for name in ("qsharp", "openqasm"))
    qsharp.init()
    qasm.import_openqasm(text, program_type=qasm.ProgramType.Fragments)
    return list(qsharp.dump_machine().as_dense_state())


def braket_state(text: str) -> list[complex]:
    """The gates on the one path that its interpreter takes are applied by its simulator."""
    text = text.replace('include "stdgates.inc";', "")
    text = re.sub(r"\w+", lambda word: BRAKET_NAMES.get(word[0], word[0]), text)
    package: Any = importlib.import_module("braket.default_simulator")
    program = importlib.import_module("braket.ir.openqasm").Program(source=text)
    simulator = package.StateVectorSimulator()
    context = simulator._parse_program_with_shots(program, 1)
    path = context.active_paths[0] if context.is_branched else context.circuit
    simulation = simulator.initialize_simulation(qubit_count=QUBITS, shots=0, batch_size=1)
    simulation.evolve(path.instructions)
    return list(simulation.state_vector)


def main() -> None:
    state_of = {"qdk": qdk_state, "braket": braket_state}[sys.argv[1]]
    for line in sys.stdin:
        answer: object
        try:
            answer = [[value.real, value.imag] for value in state_of(json.loads(line))]
        except Exception as error:
            answer = " ".join(f"{type(error).__name__}: {error}".split())[:200]
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
