import itertools
import subprocess
import sys

import galois
import pytest

from tcountdb_compute.circuit.generators import (
    borrowing_controlled_x,
    field_multiplier,
    hamming_weight,
    multi_controlled_x,
    ripple_adder,
    unary_iteration,
)
from tests.commands import EXAMPLES, ROOT


def evaluate(circuit, **values):
    bits = [
        values.get(name, 0) >> i & 1
        for name, size in circuit.quantum_registers
        for i in range(size)
    ]
    for instruction in circuit.instructions:
        *controls, target = instruction.qubits
        bits[target] ^= all(bits[control] for control in controls)
    wires = iter(bits)
    return {
        name: sum(next(wires) << i for i in range(size)) for name, size in circuit.quantum_registers
    }


@pytest.mark.parametrize("modulus", [0b111, 0b1011, 0b10011, 0b11111])
def test_multiplier_matches_galois(modulus):
    circuit, poly = field_multiplier(modulus), galois.Poly.Int
    for a, b in itertools.product(range(2 ** (modulus.bit_length() - 1)), repeat=2):
        product = int(poly(a) * poly(b) % poly(modulus))
        assert evaluate(circuit, a=a, b=b, c=3) == {"a": a, "b": b, "c": 3 ^ product}


def test_adder_adds():
    for cin, a, b in itertools.product(range(2), range(8), range(8)):
        carry, total = divmod(cin + a + b, 8)
        assert evaluate(ripple_adder(3), cin=cin, a=a, b=b) == {
            "cin": cin,
            "a": a,
            "b": total,
            "cout": carry,
        }


def test_controlled_x_needs_all_controls():
    for control in range(16):
        wanted = {"control": control, "target": control == 15, "work": 0}
        assert evaluate(multi_controlled_x(4), control=control) == wanted


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_adder_without_a_carry_out_wraps(bits):
    for cin, a, b in itertools.product(range(2), range(2**bits), range(2**bits)):
        wanted = {"cin": cin, "a": a, "b": (cin + a + b) % 2**bits}
        assert evaluate(ripple_adder(bits, False), cin=cin, a=a, b=b) == wanted


def test_borrowed_work_qubits_come_back():
    for control, work in itertools.product(range(32), range(8)):
        wanted = {"control": control, "target": control == 31, "work": work}
        assert evaluate(borrowing_controlled_x(5), control=control, work=work) == wanted


@pytest.mark.parametrize("bits", range(1, 10))
def test_hamming_weight_counts(bits):
    for x in range(2**bits):
        assert evaluate(hamming_weight(bits), x=x)["weight"] == x.bit_count()


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_unary_iteration_selects_one_target(bits):
    for control, index in itertools.product(range(2), range(2**bits)):
        wanted = {"control": control, "index": index, "work": 0, "target": control << index}
        assert evaluate(unary_iteration(bits), control=control, index=index) == wanted


def test_examples_are_what_the_generators_give(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "make_examples.py", tmp_path], check=True)
    made = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert made == {path.name: path.read_bytes() for path in EXAMPLES.iterdir()}
