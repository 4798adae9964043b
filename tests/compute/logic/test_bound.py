"""The lower bound of oracles, against the stabilizer nullity of their states."""

import random

import numpy as np
import pytest

from tcountdb_compute.circuit.netlist import AND, XOR, Netlist
from tcountdb_compute.formats.logic.netlists import read_netlist
from tcountdb_compute.gf2.truth_tables import variables
from tcountdb_compute.limits import Limits
from tcountdb_compute.verify import oracle_bound as bounds
from tests.networks import evaluate


def bound(netlist, width=1024):
    source = random.Random(0)
    samples = [source.getrandbits(width) for _ in range(netlist.inputs)]
    return bounds.oracle_bound(netlist, samples, width)


def nullity(netlist):
    """By counting the Pauli operators that keep the sum of |x, f(x)>."""
    qubits = netlist.inputs + len(netlist.outputs)
    support = {x | evaluate(netlist, x) << netlist.inputs for x in range(2**netlist.inputs)}
    first = min(support)
    shifts = sum({each ^ first ^ other for each in support} == support for other in support)
    signs = np.bitwise_count(np.arange(2**qubits)[:, None] & np.array(list(support))) & 1
    masks = int((signs == signs[:, :1]).all(axis=1).sum())
    return qubits - (shifts * masks).bit_length() + 1


def random_netlist(seed):
    """Parities come first, which hides linear structures. Gates may repeat, or be constant."""
    source = random.Random(seed)
    inputs, gates = source.randint(2, 7), []
    kinds = [XOR] * source.randrange(5) + source.choices([AND, AND, XOR], k=source.randint(1, 9))
    for kind in kinds:
        nodes = range(2, 2 * (inputs + len(gates) + 1))
        gates.append((kind, source.choice(nodes[-6:]), source.choice([0, *nodes])))
    nodes = range(2 * (inputs + len(gates) + 1))
    return Netlist(inputs, gates, [nodes[-1], *source.choices(nodes[-10:], k=source.randrange(3))])


def promised(netlist):
    found = nullity(netlist)
    return found and max(found, 4)


def test_few_inputs_get_their_nullity():
    found = set()
    for seed in range(300):
        netlist = random_netlist(seed)
        exact = bounds.oracle_bound(netlist, variables(netlist.inputs), 2**netlist.inputs)
        assert exact == promised(netlist), seed
        found.add(exact)
    assert found >= {0, 4, 5, 6, 7}


@pytest.mark.parametrize("most", [0, 3, 4])
def test_the_arguments_for_wide_functions_never_pass_the_nullity(monkeypatch, most):
    monkeypatch.setattr(bounds, "_MOST_VARIABLES", most)
    netlists = [random_netlist(seed) for seed in range(400)]
    pairs = [(bound(netlist, 4), promised(netlist)) for netlist in netlists]
    assert all(found <= true for found, true in pairs)
    assert sum(found == true > 4 for found, true in pairs) > 10


@pytest.mark.parametrize(
    "width, outputs, value, expected",
    [
        (24, 1, "&a", 25),
        (300, 1, "|a ^ b[0]", 301),
        (32, 1, "a == 32'hdeadbeef", 33),
        (32, 1, "a == b", 33),
        (40, 1, "^(a & b)", 81),
        (600, 600, "a & b", 1800),
        (32, 32, "a + 1", 61),
        (64, 65, "a + b", 192),
        (32, 1, "(^a) & (^b)", 4),
        (32, 32, "a ^ b", 0),
        (32, 32, "(a | b) ^ (a & b)", 0),
        (32, 1, "(&a) & ~a[3]", 0),
    ],
)
def test_wide_functions(width, outputs, value, expected):
    ports = f"input [{width - 1}:0] a, b, output [{outputs - 1}:0] y"
    text = f"module m({ports}); assign y = {value}; endmodule"
    assert bound(read_netlist(text.encode(), Limits()).netlist) == expected


def test_a_rare_value_is_found_where_degrees_tell_nothing():
    text = "module m(input [31:0] a, b, output y); assign y = &(a & b | ~a & ~b); endmodule"
    assert 17 <= bound(read_netlist(text.encode(), Limits()).netlist) <= 33
