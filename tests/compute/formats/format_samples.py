"""A small file of every format, each with its reader."""

import io
from collections.abc import Callable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from tcountdb_compute.circuit.lowering import lower
from tcountdb_compute.costs import CostModel
from tcountdb_compute.formats.arrays.matrices import read_unitary
from tcountdb_compute.formats.arrays.tensors import read_tensor
from tcountdb_compute.formats.circuits.files import read_circuit
from tcountdb_compute.formats.circuits.quipper.reader import read_quipper
from tcountdb_compute.formats.logic.netlists import read_netlist
from tcountdb_compute.formats.text import decode
from tcountdb_compute.limits import Limits
from tcountdb_compute.records import exchange
from tcountdb_compute.records.published import read_published
from tcountdb_compute.waring.policy import read_policy
from tests.samples import npy

# Low, so that a damaged file that is still valid is also quick.
LIMITS = Limits(input_bytes=2**20, qubits=100, gates=5000, tensor_dimension=40)


class Sample(NamedTuple):
    read: Callable[[bytes], object]
    content: bytes
    comment: str = ""  # what starts one, if the format has any


def circuit(content):
    file = read_circuit(content, LIMITS)
    return file.circuit, file.format, lower(file.circuit, LIMITS)


def unitary(content):
    problem = read_unitary(content, False, 0, LIMITS).problem
    return problem.qubits, problem.phase, problem.exact and problem.exact.entries, problem.gates


def netlist(content):
    return read_netlist(content, LIMITS)


def tensor(content):
    return read_tensor(content, None, "", LIMITS)[0].to_bytes()


def published(name):
    companions = {"tensors/0100.npy": TRIPLES, "transform/0100.npy": npy(np.eye(3, dtype=bool))}
    return lambda content: list(read_published(name, content, companions, LIMITS))


def npz(**arrays):
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


PARITIES = np.array([[1, 0, 0], [0, 1, 1], [1, 1, 0], [1, 1, 1]], dtype=np.uint8)
TRIPLES = npy(np.array([[3, 3, 3], [0, 1, 2]]))
FOUND = datetime(2025, 1, 2)
EXPORT = exchange.write_lines(
    [
        exchange.DecompositionLine("ab", 3, CostModel.T, 7, "m", "1", 0.5, 2, "me", FOUND, b"\1\2"),
        exchange.BoundLine("ab", 7),
        exchange.InputLine("adder", "circuit", "cd", 3, FOUND, b"\3"),
    ]
)

QASM2 = b"""OPENQASM 2.0;
include "qelib1.inc";
qreg q[3];
qreg r[1];
creg c[3];
gate my_gate(a, b) x, y { rz(a / 2) x; cx x, y; u(b, -pi / 4, 0.5) y; }
opaque magic x;
h q;
my_gate(pi, 1e-3) q[0], r[0];
mcx q[0], q[1], q[2], r[0];
barrier q, r;
measure q -> c;
if (c == 2) magic r[0];
reset q[1];
"""
QASM3 = b"""OPENQASM 3.0;
include "stdgates.inc";
qubit[4] q;
bit[2] c;
gate g(a) x, y { rz(a / 2) x; cx x, y; }
let r = q[0:1];
for int i in [0:1] { g(pi) q[i], q[i + 1]; }
ctrl(2) @ inv @ s q[0], q[1], q[3];
pow(2) @ t q[{2, 3}];
gphase(0.5);
c = measure r;
if (c[0]) { x q[2]; } else { h q[3]; }
"""
PLAIN = b'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\nh q[0];\nccx q[0],q[1],q[2];\nt q[1];\n'
REAL = b""".version 2.0
.numvars 4
.variables a b c d
.inputs a b c 0
.outputs g g sum carry
.constants ---0
.garbage 11--
.begin
t3 a -b d
f3 a b c
p3 a b d
v+ c d
.end
"""
DIALECTS = b"""OPENQASM 2.0;
include "hqslib1.inc";
qreg q[2];
creg c[2];
gate ct a, b { p(pi / 8) a; p(pi / 8) b; cx a, b; p(-pi / 8) b; cx a, b; }
U1q(0.5 * pi, 0) q[0];
ZZ q[0], q[1];
ct q[1], q[0];
gphase(0.5) ;
if (c[1] == 1) Rz(0.3) q[1];
"""
QUIPPER = b"""Inputs: 0:Qbit, 1:Qbit, 2:Qbit
Comment["ENTER: f"](0:"a", 1:"b")
QGate["T"]*(0) with nocontrol
Subroutine(x2)["f", shape "([Q,Q],())"]* (0,1) -> (1,0) with controls=[-2]
QMeas(2)
QRot["exp(-i%Z)",3.9e-1](1) with controls=[+0, +2c]
Outputs: 0:Qbit, 1:Qbit, 2:Cbit

Subroutine: "f"
Shape: "([Q,Q],())"
Controllable: yes
Inputs: 0:Qbit, 1:Qbit
QInit1(2)
QGate["W"](0,1) with controls=[+2]
QTerm1(2)
Outputs: 0:Qbit, 1:Qbit
"""
VERILOG = b"""module m(a, b, y, z);
input [1:0] a, b;
output [3:0] y;
output z;
wire \\n[0] ;
assign y = a < b ? a * b : {2{a}} + 4'h3 << b[0];
and g(\\n[0] , a[0], b[1]);
assign z = ~\\n[0]  | ^a;
endmodule
"""

TEXTS = {
    "plain.qasm": Sample(circuit, PLAIN, "//"),
    "full.qasm": Sample(circuit, QASM2, "//"),
    "dialects.qasm": Sample(circuit, DIALECTS, "//"),
    "a.quipper": Sample(lambda content: read_quipper(decode(content), LIMITS, []), QUIPPER, "#"),
    "full.qasm3": Sample(circuit, QASM3, "//"),
    "a.qc": Sample(circuit, b".v a b c\n.i a b\nBEGIN\nH a\nT* b\ntof a b c\nZ a c\nEND\n", "#"),
    "a.tfc": Sample(circuit, b".v a,b,c\n.i a,b\n.c 0\nBEGIN\nt3 a,b',c\nf2 a,b\nEND\n", "#"),
    "a.real": Sample(circuit, REAL, "#"),
    "matrix.txt": Sample(unitary, b"0.70710678 -0.70710678j\n-0.70710678j 0.70710678\n", "#"),
    "matrix.csv": Sample(unitary, b"1,0,0,0\n0,1,0,0\n0,0,0,1\n0,0,-1,0\n", "#"),
    "rows.json": Sample(unitary, b"[[[1, 0], [0, 0]],\n [[0, 0], [0, -1]]]\n"),
    "parts.json": Sample(unitary, b'{"real": [[1, 0], [0, 0]],\n "imag": [[0, 0], [0, 1]]}\n'),
    "exact.json": Sample(
        unitary,
        b'{"sqrt2_exponent": 1,\n "entries": [[[1,0,0,0], [1,0,0,0]], [[1,0,0,0], [-1,0,0,0]]]}\n',
    ),
    "a.v": Sample(netlist, VERILOG, "//"),
    "a.aag": Sample(netlist, b"aag 5 2 0 2 3\n2\n4\n10\n6\n6 4 2\n8 5 3\n10 9 7\ni0 a\n", "#"),
    "a.blif": Sample(
        netlist, b".model h\n.inputs a \\\nb\n.outputs s\n.names a b s\n0- 0\n11 0\n.end\n", "#"
    ),
    "a.pla": Sample(netlist, b".i 2\n.o 2\n.ilb a b\n10 10\n-1 10\n11 01\n.e\n", "#"),
    "bristol.txt": Sample(netlist, b"2 4\n2 1 1\n1 2\n\n2 1 0 1 2 XOR\n2 1 0 1 3 AND\n", "#"),
    "columns.txt": Sample(netlist, b"0110\n1000\n", "#"),
    "rows.txt": Sample(netlist, b"00 00\n10 10\n01 10\n11 01\n", "#"),
    "table.csv": Sample(netlist, b"12,5,6,11\n9,0,10,13\n", "#"),
    "table.json": Sample(netlist, b"[12, 5, 6, 11,\n 9, 0, 10, 13]\n"),
    "policy.json": Sample(
        read_policy,
        b'{"num_samples": 8, "gen_part": 0.5, "try_only_tohpe": false,\n'
        b' "pool_weights": [1, 0, 0.5, 0, -1],\n'
        b' "todd_width": {"thresholds": [100], "values": [1, 3]}}\n',
    ),
    "export.jsonl": Sample(exchange.read_lines, EXPORT),
}
BINARIES = {
    "a.aig": Sample(netlist, b"aig 5 2 0 2 3\n10\n6\n\x02\x02\x03\x02\x01\x02"),
    "table.npy": Sample(netlist, npy(np.array([3.0, 0, 5]))),
    "matrix.npy": Sample(unitary, npy(np.diag([1, 1, 1, 1j]))),
    "dense.npy": Sample(tensor, npy(np.ones((3, 3, 3), dtype=bool))),
    "triples.npy": Sample(tensor, TRIPLES),
    "parities.npz": Sample(tensor, npz(only=PARITIES)),
    "polytof": Sample(published("0100-1.npy"), npy(np.array([[1, 2, 4]], dtype=np.uint64))),
    "vartodd": Sample(published("gf2^2-4.npy"), npy(PARITIES)),
    "alphatensor": Sample(published("gadgets.npz"), npz(a=PARITIES[None], b=PARITIES[None])),
}
