"""Text that differs from its circuit is not returned."""

import math

import pytest

from tcountdb_compute.circuit.library import DEFINITIONS, STANDARD
from tcountdb_compute.circuit.model import Circuit, Condition, Instruction, Register
from tcountdb_compute.errors import CheckError
from tcountdb_compute.formats.circuits import files as circuits
from tcountdb_compute.formats.circuits.files import CircuitFormat, write_circuit
from tcountdb_compute.verify.written_qasm import check_qasm_text

CIRCUIT = Circuit(
    (Register("a", 2), Register("b", 2)),
    (Register("c", 2), Register("d", 1)),
    [
        Instruction("t", (0,)),
        Instruction("cs", (1, 2)),
        Instruction("rxx", (0, 3), (0.25,)),
        Instruction("rz", (2,), (3 * math.pi / 8,)),
        Instruction("mcx", (3, 1, 0, 2)),
        Instruction("measure", (1,), (), (1,)),
        Instruction("cx", (0, 1), (), (), Condition((0, 1), 2)),
    ],
)
CHANGES = [
    ("\nt a[0];", "\ntdg a[0];"),
    ("\nt a[0];", "\nt b[0];"),
    ("\nt a[0];", ""),
    ("\nt a[0];", "\nt a[0];\nx a[0];"),
    ("cx a[0],a[1]", "cx a[1],a[0]"),
    ("tdg q1;", "t q1;"),
    ("rz(a) q1", "u1(a) q1"),
    ("(0.25)", "(0.250001)"),
    ("3*pi/8", "3*pi/4"),
    ("(-pi/2)", "(pi/2)"),
    ("c[1]", "c[0]"),
    ("2) ", "1) "),
    ("gate cs ", "gate ct "),
]


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(("old", "new"), CHANGES)
def test_any_change_is_noticed(version, old, new):
    text, _ = write_circuit(CIRCUIT, CircuitFormat(f"qasm{version}"))
    assert old in text
    with pytest.raises(CheckError, match="written text"):
        check_qasm_text(text.replace(old, new), version, CIRCUIT)


@pytest.mark.parametrize("file_format", [CircuitFormat.QASM2, CircuitFormat.QASM3])
@pytest.mark.parametrize("name", sorted(STANDARD))
def test_every_standard_gate_reads_back(file_format, name):
    sizes = {"u": 3, "u3": 3, "cu3": 3, "cu": 4, "p": 1, "id": 0}
    count = sizes.get(name) if name in sizes else _arguments(name)
    params = tuple(0.3 + place for place in range(count))
    width = 3 if name in ("ccx", "ccz", "cswap") else 1
    width += (name[0] == "c" and width == 1) or name in ("swap", "rxx", "ryy", "rzz", "rzx")
    circuit = Circuit((Register("q", 3),), (), [Instruction(name, (2, 0, 1)[:width], params)])
    assert f"{name}" in write_circuit(circuit, file_format)[0]


def _arguments(name):
    return DEFINITIONS[name].__code__.co_argcount if name in DEFINITIONS else 0


@pytest.mark.parametrize(
    "fault",
    [
        lambda text, phase: (text.replace("T*", "T"), phase),
        lambda text, phase: (text.replace("tof q_0 q_1", "tof q_1 q_0"), phase),
        lambda text, phase: (text, phase + math.pi / 8),
    ],
)
def test_a_wrong_qc_file_is_noticed(monkeypatch, fault):
    gates = [Instruction("tdg", (0,)), Instruction("cx", (0, 1)), Instruction("y", (1,))]
    circuit, write = Circuit((Register("q", 2),), (), gates), circuits.write_qc
    assert "T* q_0" in write_circuit(circuit, CircuitFormat.QC)[0]
    monkeypatch.setattr(circuits, "write_qc", lambda circuit: fault(*write(circuit)))
    with pytest.raises(CheckError, match="written text"):
        write_circuit(circuit, CircuitFormat.QC)
