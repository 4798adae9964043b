import pytest

from tcountdb_compute.costs import CostModel
from tcountdb_compute.records.catalogue import benchmark_named, catalogue
from tests.shared_data import needs_data, targets


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("GF(2^8) Mult", "gf2^8_mult"),
        ("GF(2¹⁰)", "gf2^10_mult"),
        ("gf_2pow4_mult_comp1", "gf2^4_mult"),
        ("gf2^20_MULT", "gf2^20_mult"),
        ("Ham₁₅ (low)", "ham15-low"),
        ("hamming_15_low", "ham15-low"),
        ("nc_toff_3", "tof_3"),
        ("Barenco Tof 10", "barenco_tof_10"),
        ("mod_5_4", "mod5_4"),
        ("8-bit adder", "adder_8"),
    ],
)
def test_other_spellings(spelling, name):
    assert benchmark_named(spelling).name == name


@pytest.mark.parametrize("name", ["", "gf256_mult", "gf2^0_mult", "gf2^999999_mult", "tof_6"])
def test_other_names_are_no_benchmarks(name):
    assert benchmark_named(name) is None


def test_every_name_leads_to_its_own_entry():
    for benchmark in catalogue():
        assert benchmark.tensors
        assert {benchmark_named(name) for name in (benchmark.name, *benchmark.aliases)} == {
            benchmark
        }


def test_a_count_of_another_tensor_never_heads_the_list():
    claims = benchmark_named("gf2^3_mult").reported(CostModel.T)
    assert (claims[0].count, claims[-1].count) == (29, 23)
    assert "not the tensor of field multiplication" in claims[-1].note


@needs_data
def test_the_headline_figures_are_the_published_ones():
    for row in targets():
        for model in CostModel:
            if row[model.value]:
                assert benchmark_named(row["name"]).reported(model)[0].count == int(
                    row[model.value]
                )
