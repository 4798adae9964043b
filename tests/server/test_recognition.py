"""A request finds stored records, however its tensor or its circuit is written."""

import galois
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.quantum_info import Operator

from tcountdb import Client
from tests.fields import (
    assert_multiplies,
    cubes,
    direct_sum,
    field_tensor,
    in_random_basis,
    witness_of,
)
from tests.samples import npy
from tests.shared_data import DATA, needs_data


def test_a_field_in_a_random_basis_gets_its_record_on_a_new_database(home):
    modulus = int(galois.irreducible_poly(2, 12, method="max"))
    tensor = in_random_basis(field_tensor(modulus), 12)
    with Client(home=home) as client:
        for cost in ("t", "toffoli"):
            result, record = (
                client.decompose(npy(tensor), cost=cost),
                client.best("gf2^12_mult", cost=cost),
            )
            assert (result.factory_cost, result.source) == (record.factory_cost, "database")
            assert np.array_equal(cubes(witness_of(result)), tensor)


def test_a_field_outside_the_starter_set_is_composed(client):
    tensor = field_tensor(int(galois.irreducible_poly(2, 20, method="max")))
    result = client.decompose(npy(tensor), time=0)
    assert result.t_count <= 9 * 38 + 1  # nine products in GF(16)
    assert np.array_equal(cubes(witness_of(result)), tensor)
    assert client.best("GF(2^20)").method == "compose"


def test_summands_are_looked_up_in_a_mixed_basis(client):
    tensor = in_random_basis(direct_sum(field_tensor(0b11111), field_tensor(0b1101)), 0)
    result = client.decompose(npy(tensor))
    assert (result.t_count, result.source) == (39 + 29 - 1, "database")
    assert np.array_equal(cubes(witness_of(result)), tensor)


def test_a_users_tensor_is_found_on_other_wires_and_as_a_summand(client):
    random = np.random.default_rng(5)
    tensor = cubes(random.integers(0, 2, (40, 9)))
    first = client.decompose(npy(tensor), time=0.5)
    wider = direct_sum(np.zeros((2, 2, 2), np.uint8), tensor)
    for extra, changed in ((0, wider), (16, direct_sum(wider, field_tensor(0b111)))):
        order = random.permutation(len(changed))
        moved = changed[np.ix_(order, order, order)]
        result = client.decompose(npy(moved), time=0.1)
        assert (result.t_count, result.source) == (first.t_count + extra, "database")
        assert np.array_equal(cubes(witness_of(result)), moved)


def test_a_circuit_is_found_with_idle_and_reordered_wires(client):
    circuit = QuantumCircuit(5)
    for wires in ([0, 1, 2], [2, 3, 4], [0, 4, 1], [1, 2, 3], [0, 3, 2]):
        circuit.ccx(*wires)
        circuit.t(wires[0])
    first = client.optimize(qasm2.dumps(circuit), time=0.5)
    moved = QuantumCircuit(7).compose(circuit, [6, 2, 0, 5, 3])
    result = client.optimize(qasm2.dumps(moved), time=0.5)
    assert (result.t_count, result.source, result.qubits) == (first.t_count, "database", 7)
    output = Operator(qasm2.loads(result.circuit)).data * np.exp(1j * result.global_phase)
    assert np.allclose(output, Operator(moved).data)


def test_what_a_fresh_search_finds_for_a_field_enters_its_record(empty):
    circuit = empty.generate("gf2^3_mult", polynomial="x^3+x^2+1").circuit
    result = empty.optimize(circuit, time=1, fresh=True)
    assert result.t_count in [each.t_count for each in empty.best("gf2^3_mult").history]


@needs_data
@pytest.mark.parametrize("cost", ["t", "toffoli"])
def test_the_public_multiplier_gets_its_record_and_multiplies(home, cost):
    with Client(home=home) as client:
        path = DATA / "circuits" / "qc" / "gf2^8_mult.qc"
        result = client.optimize(path, cost=cost, format="qasm2")
        assert result.factory_cost == client.best("gf2^8_mult", cost=cost).factory_cost
    assert result.source == "database"
    assert_multiplies(result.circuit, 0x11D, result.global_phase)
