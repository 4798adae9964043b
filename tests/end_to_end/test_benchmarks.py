"""The published figures. Times belong to scripts/bench; these runs are short."""

import pytest
from mqt import qcec
from qiskit import qasm2

from tests.shared_data import DATA, needs_data, targets

pytestmark = needs_data


def path_of(name, suffix):
    return DATA / "circuits" / suffix / f"{name}.{suffix}"


@pytest.mark.parametrize("suffix", ["qc", "qasm"])
def test_merging_alone_reaches_the_ancilla_free_figures(client, suffix):
    rows = [row for row in targets() if row["t_no_ancilla"]]
    assert rows
    for row in rows:
        result = client.optimize(path_of(row["name"], suffix), time=0, fresh=True)
        assert result.t_count <= int(row["t_no_ancilla"]), row["name"]
        assert result.lower_bound == int(row["t_bound"] or result.lower_bound), row["name"]


@pytest.mark.parametrize("suffix", ["qc", "qasm"])
def test_gadgets_reach_the_figures_of_fasttodd_that_are_optimal(client, suffix):
    rows = [row for row in targets() if row["fasttodd_t"] == row["t_bound"] != ""]
    assert rows
    for row in rows:
        result = client.optimize(
            path_of(row["name"], suffix), ancillas="unlimited", time=100, fresh=True
        )
        assert result.t_count == int(row["fasttodd_t"]), row["name"]


@pytest.mark.parametrize("name", ["mod_mult_55", "mod_red_21", "vbe_adder_3", "qft_4"])
def test_another_checker_agrees(client, name):
    result = client.optimize(path_of(name, "qasm"), time=1, fresh=True)
    verdict = qcec.verify(qasm2.load(path_of(name, "qasm")), qasm2.loads(result.circuit))
    assert verdict.equivalence.name in ("equivalent", "equivalent_up_to_global_phase")
