import subprocess

from tests.commands import ROOT


def test_the_stubs_are_those_of_the_proto_files(tmp_path):
    subprocess.run([ROOT / "scripts" / "generate_stubs", tmp_path], check=True)
    generated = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(generated) >= 4
    for path in generated:
        assert (ROOT / "proto" / path.relative_to(tmp_path)).read_text() == path.read_text()
