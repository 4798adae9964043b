import math

import pytest
import pyzx
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from tcountdb_compute.circuit.gates import t_count
from tcountdb_compute.circuit.library import STANDARD
from tcountdb_compute.circuit.lowering import lower
from tcountdb_compute.circuit.model import Circuit, Instruction, Register
from tcountdb_compute.circuit.raising import as_circuit
from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.circuits.files import CircuitFormat, read_circuit, write_circuit
from tcountdb_compute.limits import Limits
from tests.commands import EXAMPLES
from tests.samples import random_circuit
from tests.shared_data import DATA, needs_data
from tests.simulation import assert_same_in_every_branch, assert_same_unitary, load

QASM2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
QASM3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
VERSIONS = [CircuitFormat.QASM2, CircuitFormat.QASM3]


def read(text, **limits):
    return read_circuit(text.encode() if isinstance(text, str) else text, Limits(**limits)).circuit


def names(circuit):
    return [instruction.name for instruction in circuit.instructions]


def rewritten(circuit, file_format=CircuitFormat.QASM2):
    text, phase = write_circuit(circuit, file_format)
    return load(text), phase


@pytest.mark.parametrize("file_format", VERSIONS)
@pytest.mark.parametrize("name", sorted(STANDARD))
def test_every_gate_is_read_undefined_and_written_for_qiskit(name, file_format):
    sample = get_standard_gate_name_mapping()[name]
    params = (0.3, -1.1, 2.5, 0.7)[: len(sample.params)]
    call = name + (f"({','.join(map(str, params))})" if params else "")
    call += " " + ",".join(f"q[{index}]" for index in range(sample.num_qubits))
    size = sample.num_qubits
    header = f"{QASM2}qreg q[{size}];" if file_format is VERSIONS[0] else f"{QASM3}qubit[{size}] q;"
    circuit = read(f"{header} {call};")
    assert circuit.instructions == [Instruction(name, tuple(range(size)), params)]
    assert_same_unitary(sample.base_class(*params), *rewritten(circuit, file_format))


@pytest.mark.parametrize("dump", [qasm2.dumps, qasm3.dumps])
@pytest.mark.parametrize("file_format", VERSIONS)
def test_qiskits_exports_are_read(dump, file_format):
    circuit = random_circuit(1, 5, 30)
    circuit.mcx([0, 1, 2], 4)
    circuit.rzz(0.4, 0, 3)
    circuit.iswap(1, 2)
    assert Operator(rewritten(read(dump(circuit)), file_format)[0]).equiv(circuit)


@pytest.mark.parametrize("file_format", VERSIONS)
@pytest.mark.parametrize("qubits", [2, 3, 4, 6])
def test_mcx_on_all_wires(qubits, file_format):
    operands = ", ".join(f"q[{index}]" for index in range(qubits))
    wanted = QuantumCircuit(qubits)
    wanted.mcx(list(range(qubits - 1)), qubits - 1)
    for header in (f"{QASM2}qreg q[{qubits}];", f"{QASM3}qubit[{qubits}] q;"):
        assert_same_unitary(wanted, *rewritten(read(f"{header} mcx {operands};"), file_format))


@pytest.mark.parametrize("header", [f"{QASM2}qreg q[2];", f"{QASM3}qubit[2] q;"])
@pytest.mark.parametrize("name", ["swap", "cs", "cz", "mcx", "my_gate"])
def test_the_files_own_definition_wins(header, name):
    text = f"""{header} gate in_gate(t0) a {{ rz(t0/2) a; }}
        gate {name} a,b {{ in_gate(pi) b; }} {name} q[0],q[1];"""
    assert read(text).instructions == [Instruction("rz", (1,), (math.pi / 2,))]


@pytest.mark.parametrize("file_format", VERSIONS)
def test_registers_conditions_and_order_survive(file_format):
    text = f"""{QASM2}qreg c[2]; qreg idle[1]; qreg a[2]; creg m[2]; h c; cx c,a; barrier c,a[1];
        measure c -> m; if(m==2) t a[0]; reset c[0]; rz(1.e-10) a[1];"""
    circuit = read(text)
    output, phase = rewritten(circuit, file_format)
    assert [(r.name, r.size) for r in output.qregs] == [("c", 2), ("idle", 1), ("a", 2)]
    assert read(write_circuit(circuit, file_format)[0]) == circuit
    assert_same_in_every_branch(qasm2.loads(text), output, phase)


def test_qasm3_control_flow_and_modifiers():
    text = """include "stdgates.inc"; qubit a; qubit[3] q; bit[2] c; gphase(0.25);
        for int i in [0:1] { h q[i]; cx q[i], q[i+1]; } inv @ t a; ctrl(2) @ x q[0], q[1], a;
        c[0] = measure q[0]; c[1] = measure q[1];
        if (c[1]) { x a; if (!c[0]) { h q[2]; } } else { s a; }"""
    circuit = read(text)
    assert circuit.quantum_registers == (Register("a", 1), Register("q", 3))
    unrolled = text.replace(
        "for int i in [0:1] { h q[i]; cx q[i], q[i+1]; }",
        "h q[0]; cx q[0],q[1]; h q[1]; cx q[1],q[2];",
    )
    assert_same_in_every_branch(qasm3.loads(unrolled), *rewritten(circuit, CircuitFormat.QASM3))
    with pytest.raises(InputError, match="part of a register"):
        write_circuit(circuit, CircuitFormat.QASM2)


def test_names_that_a_version_reserves_are_changed():
    circuit = read("OPENQASM 2.0; qreg x[1]; qreg p[1]; qreg input[1]; h p;")
    assert [r.name for r in rewritten(circuit)[0].qregs] == ["x_", "p", "input"]
    assert [r.name for r in rewritten(circuit, VERSIONS[1])[0].qregs] == ["x_", "p_", "input_"]


def test_opaque_gates_are_kept():
    output, _ = rewritten(read(f"{QASM2}qreg q[1]; opaque magic(a) b; magic(0.5) q[0];"))
    assert [(step.name, step.params) for step in output.data] == [("magic", [0.5])]


def test_qc_spellings():
    text = """# adder\n.v h 8 c d\n.i h\n.o\n.c 0\n  BEGIN\nP h\nP* 8\nT* c # late\ncnot h 8\ntof c
        X h 8 c\nZd h 8 c\nZ h 8 h\ntof h 8 c d\nZ h 8 c d\nH* d\n  END"""
    file = read_circuit(text.encode(), Limits())
    assert names(file.circuit) == [
        "s",
        "sdg",
        "tdg",
        "cx",
        "x",
        "ccx",
        "ccz",
        "cz",
        "mcx",
        "h",
        "mcx",
        "h",
        "h",
    ]
    assert file.warnings == ["line 14: 'Z h 8 h' repeats a wire, which counts once"]
    assert write_circuit(file.circuit, CircuitFormat.QC)[0].startswith(
        ".v h 8 c d\n.i h\n.o\n.c 0\n"
    )


def test_written_qc_is_what_pyzx_reads():
    original = random_circuit(3, 4, 40)
    text, phase = write_circuit(read(qasm2.dumps(original)), CircuitFormat.QC)
    assert_same_unitary(
        original, qasm2.loads(pyzx.Circuit.from_qc(text).to_basic_gates().to_qasm()), phase
    )


def test_qc_refuses_what_it_cannot_hold():
    circuit = Circuit((Register("q", 1),), (), [Instruction("rz", (0,), (0.1,))])
    with pytest.raises(InputError, match="cannot hold 'rz'"):
        write_circuit(circuit, CircuitFormat.QC)


@pytest.mark.parametrize("name", ["adder_4.qasm", "gf16_multiplier.qc", "toffoli_5.qasm3"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "latin-1"])
def test_resaved_files_read_the_same(name, encoding):
    clean = (EXAMPLES / name).read_text()
    comment = "# café" if name.endswith("qc") else "// café"
    resaved = f"{comment}\n{clean}".rstrip().replace(" ", "\t").replace("\n", "\r\n")
    assert read(resaved.encode(encoding)) == read(clean)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", 1, "no circuit"),
        (f"OPENQASM 2.{'9' * 30};", 1, "version"),
        ("\n\nhello", 3, "not OpenQASM"),
        (b"\x89PNG\r\n\x1a\n\0\0", 3, "binary"),
        (f"{QASM2}qreg q[1];\nfoo q[0];", 4, "foo"),
        (f"{QASM2}qreg q[1];\nh q[1];", 4, "out-of-range"),
        (f"{QASM2}qreg q[1];\nh q[99999999999999999999999];", 4, "out of range"),
        (f"{QASM2}qreg q[2];\n\ncx q[0],q[0];", 5, "duplicate"),
        (f"{QASM2}qreg q[1];\nh q[0]", 4, "end"),
        (f"{QASM2}qreg q[1];\nrz(1e999) q[0];\nh q;", 4, "finite"),
        (f"{QASM2}qreg q[1];\ngate g(a) b {{ rz(1/a) b; }}\nh q;\ng(0) q;\nh q;", 6, "zero"),
        ('OPENQASM 2.0;\ninclude "mine.inc";', 2, "cannot include 'mine.inc'"),
        ('OPENQASM 3.0;\ninclude "mine.inc";', 2, "cannot include 'mine.inc'"),
        (f"{QASM3}qubit q;\nh q\nh q;", 5, "syntax"),
        (f"{QASM3}qubit q;\nh `q;", 4, "`"),
        (f"{QASM3}qubit q;\nfoo q;", 4, "foo"),
        (f"{QASM3}qubit[2] q;\nh q[2];", 4, ""),
        (f"{QASM3}qubit[2] q;\ncx q[0], q[0];", 4, "duplicate"),
        (f"{QASM3}qubit q;\nbit c;\nif (c) {{\nwhile (c) {{ h q; }}\n}}", 6, "'while'"),
        (f"{QASM3}qubit q;\nbit c;\nif (c) {{ c = measure q; x q; }}", 5, "own condition"),
        (".v a b\nBEGIN\ntof a c\nEND", 3, "'c' is not declared"),
        (".v a b\nBEGIN\ntof a b a\nEND", 3, "both a control and the target"),
        (".v a b\nBEGIN\nQ a\nEND", 3, "unknown gate 'Q'"),
        (".v a b\nBEGIN\nT a b\nEND", 3, "cannot take 2"),
        (".v a a\nBEGIN\nEND", 1, "twice"),
        (".v a\nBEGIN\nH a\n", 3, "before END"),
    ],
)
def test_errors_name_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=f"^line {line}: .*{cause}"):
        read(text)


def doubling(levels, calls):
    gates = "".join(f"gate g{i + 1} a {{ {f'g{i} a; ' * calls}}}\n" for i in range(levels))
    return f"gate g0 a {{ h a; }}\n{gates}g{levels} q[0];"


@pytest.mark.parametrize("header", [f"{QASM2}qreg q[1];", f"{QASM3}qubit[1] q;"])
def test_expansion_is_limited(header):
    assert len(read(header + doubling(5, 2)).instructions) == 32
    with pytest.raises(LimitError, match="max-gates"):
        read(header + doubling(50, 2))
    with pytest.raises(LimitError, match="max-nesting"):
        read(header + doubling(70, 1))
    with pytest.raises(LimitError, match="max-qubits"):
        read(header.replace("[1]", "[3000000000]"))
    with pytest.raises(LimitError, match="max-input-bytes"):
        read(header, input_bytes=10)


@needs_data
@pytest.mark.parametrize("name", ["mod5_4", "qft_4", "tof_4", "mod_mult_55"])
def test_public_circuits_agree_across_formats(name):
    from_qc = rewritten(read((DATA / "circuits" / "qc" / f"{name}.qc").read_bytes()))[0]
    assert Operator(from_qc).equiv(qasm2.load(DATA / "circuits" / "qasm" / f"{name}.qasm"))


@needs_data
def test_public_qasm3_is_read_or_refused_by_line():
    paths = sorted((DATA / "circuits" / "qasm3").iterdir())
    refused = []
    for path in paths:
        try:
            read(path.read_bytes())
        except InputError as error:
            refused.append(str(error))
    assert 0 < len(refused) < len(paths)
    assert all(message.startswith("line ") for message in refused)


@pytest.mark.parametrize("header", [f"{QASM2}qreg q[2];", f"{QASM3}qubit[2] q;"])
@pytest.mark.parametrize(
    ("call", "count"),
    [
        *(
            (f"{name}({angle}) q[0]", 1)
            for name in ("rz", "p", "u1", "rx", "ry")
            for angle in ("-pi/4", "7*pi/4", "0.7853981633974483")
        ),
        ("u(pi/2, 0, pi/4) q[0]", 1),
        ("u3(pi/4, pi, -pi/2) q[0]", 1),
        ("cp(pi/2) q[0], q[1]", 3),
        ("crz(-pi/2) q[0], q[1]", 2),
        ("rz(1.e-10) q[0]", None),
        ("p(0.785398) q[0]", None),
        ("cp(pi/4) q[0], q[1]", None),
        ("rzz(0.3) q[0], q[1]", None),
    ],
)
def test_an_angle_is_counted_or_kept(header, call, count):
    circuit = read(f"{header} {call};")
    program = lower(circuit, Limits())
    assert program.kept == (circuit.instructions if count is None else [])
    assert t_count(program.gates) == (count or 0)
    assert_same_unitary(rewritten(circuit)[0], *rewritten(as_circuit(program, circuit)))


@pytest.mark.parametrize("text", [QASM2, QASM3, f"{QASM2}qreg q[2];", ".v a b\n.i\nBEGIN\nEND"])
def test_an_empty_circuit(text):
    circuit = read(text)
    assert circuit.instructions == []
    assert rewritten(circuit)[0].num_qubits == circuit.qubits


@pytest.mark.parametrize("exponent", [0, 2, -3])
def test_a_whole_power_of_a_wide_gate_is_exact(exponent):
    text = f"""{QASM3}qubit[3] q; gate g(x) a, b, c {{ ccx a, b, c; h a; p(x) a; }}
        gate outer(y) a, b, c {{ pow({exponent}) @ g(y / 2) a, b, c; }}
        outer(pi / 2) q[0], q[1], q[2];"""
    once = qasm2.loads(f"{QASM2}qreg q[3]; ccx q[0],q[1],q[2]; h q[0]; t q[0];")
    circuit = read(text)
    assert Operator(rewritten(circuit)[0]) == Operator(once).power(exponent)
    assert lower(circuit, Limits()).kept == []
