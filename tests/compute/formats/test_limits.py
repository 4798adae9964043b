import io
import zipfile

import pytest

from tcountdb_compute.circuit.lowering import lower
from tcountdb_compute.circuit.model import Circuit, Instruction, Register
from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.arrays.tensors import read_tensor
from tcountdb_compute.formats.circuits.files import CircuitFormat, read_circuit, write_circuit
from tcountdb_compute.formats.logic.netlists import read_netlist
from tcountdb_compute.limits import Limits
from tcountdb_compute.records.published import read_published
from tests.compute.formats.limit_cases import (
    CASES,
    chain,
    chain_of_controls,
    header,
    qasm,
    qc,
    wires,
)

READERS = {
    "optimize": lambda content: read_circuit(content, Limits()),
    "map": lambda content: read_netlist(content, Limits()),
    "decompose": lambda content: read_tensor(content, None, "", Limits()),
    "import_file": lambda content: list(read_published("a.npz", content, {}, Limits())),
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_each_limit_is_refused_by_name(case):
    with pytest.raises(LimitError, match=f"max-{case.limit}"):
        READERS[case.call](case.content())


def test_search_seconds():
    with pytest.raises(LimitError, match="max-search-seconds"):
        Limits().check_search_seconds(float("inf"))


@pytest.mark.parametrize(
    "text",
    [
        qasm(2, 3, "h q[0];" * 9),
        qasm(2, 3, "// ;;;;;;;;;;;;;;;;;;;;\n" + chain(3, last="{} q;")),
        qasm(2, 3, chain(40, last="h q; h q;")),
        qasm(2, 9, f"mcx {wires(5)}; swap q[0],q[1];"),
        qasm(3, 9, "for int i in [0:3] { for int j in [0:i] { h q[j]; h q[i:2:8]; } }"),
        qasm(3, 9, "/* h q; */ let r = q[{0, 2}] ++ q[7:]; for int i in {4, 5} cx r, q[3:6];"),
        qasm(3, 9, "gate g q { h q; } g q[0]; ctrl(2) @ ctrl @ x q[0], q[1], q[2], q[3];"),
        qc(9, f"H w0\n\n# no gate\ntof {wires(5, 'w{}')}\n"),
    ],
    ids=range(8),
)
def test_a_circuit_just_at_the_limit_is_read(text):
    circuit = read_circuit(text.encode(), Limits()).circuit
    size = len(lower(circuit, Limits()).gates)
    assert read_circuit(text.encode(), Limits(gates=size)).circuit == circuit
    with pytest.raises(LimitError, match="max-gates"):
        lower(read_circuit(text.encode(), tight := Limits(gates=size - 1)).circuit, tight)


@pytest.mark.parametrize(
    "text",
    [
        qasm(2, 1, "gate g(a) b { rz(" + "a+" * 500_000 + "1) b; } g(1) q;"),
        qasm(3, 1, "rz(" + "(" * 5000 + "1" + ")" * 5000 + ") q;"),
        qasm(3, 1, "bit c;" + "if (c) {" * 5000),
        qasm(3, 1, "bit c;" + "if (c) " * 5000 + "h q;"),
    ],
    ids=range(4),
)
def test_what_would_overflow_a_parsers_stack_is_refused(text):
    with pytest.raises(InputError, match="nested too deeply"):
        read_circuit(text.encode(), Limits())


@pytest.mark.parametrize(
    ("body", "names"),
    [
        (f"pow(1000000001) @ mcx {wires(30)};", ["mcx"]),
        (chain_of_controls(15), ["mcx"]),
        ("for int i in [0:9999999999] { if (i == 2) break; t q[i]; }", ["t", "t"]),
        ("if (false) { for int i in [0:9999999999] h q; }", []),
        ("def unused(qubit a) { for int i in [0:9999999999] h a; }", []),
    ],
    ids=range(5),
)
def test_what_only_looks_huge_is_read(body, names):
    circuit = read_circuit(qasm(3, 30, body).encode(), Limits()).circuit
    assert [instruction.name for instruction in circuit.instructions] == names


@pytest.mark.parametrize(
    "body",
    [
        "int i = 0; while (i >= 0) i += 1;",
        "int i = 0; while (i >= 0) { i += 1; h q; }",
        "def f(int n) { if (n > 0) { f(n - 1); f(n - 1); } } f(60);",
    ],
)
def test_an_endless_computation_meets_the_limit(body):
    with pytest.raises(LimitError, match="max-gates"):
        read_circuit(qasm(3, 1, body).encode(), Limits(gates=1000))


def test_a_long_run_of_spaces_is_no_hang():
    with pytest.raises(InputError, match="'x' is no entry"):
        read_netlist(b"1" + b" " * 10**6 + b"x\n1 1", Limits())


def test_a_huge_mcx_on_all_wires_is_written_only_as_qc():
    circuit = Circuit((Register("q", 5000),), (), [Instruction("mcx", tuple(range(5000)))])
    assert "\ntof q_0 q_1 " in write_circuit(circuit, CircuitFormat.QC)[0]
    with pytest.raises(LimitError, match="at most 800 qubits"):
        write_circuit(circuit, CircuitFormat.QASM2)


def test_an_archive_that_cannot_be_unpacked_in_pieces_is_refused():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_BZIP2) as file:
        file.writestr("a.npy", header(1, 1) + b"\1")
    with pytest.raises(InputError, match="stored or deflated"):
        READERS["decompose"](buffer.getvalue())
