import subprocess
import sys
from pathlib import Path

import pytest

from tests.commands import ROOT

PROTO = Path("tcountdb_proto/v1/tcountdb.proto")


def test_the_api_keeps_its_promise_and_the_stubs_are_those_of_the_proto_files(tmp_path):
    subprocess.run([ROOT / "scripts" / "generate_stubs", tmp_path], check=True)
    generated = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(generated) >= 5
    for path in generated:
        assert (ROOT / "proto" / path.relative_to(tmp_path)).read_bytes() == path.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "breaks"),
    [
        ("message StopRequest {}", "message StopRequest { bool at_once = 1; }", False),
        ("  rpc Stop(StopRequest) returns (StopResponse);", "", True),
        ("returns (StatusResponse)", "returns (stream StatusResponse)", True),
        ("uint32 pid = 4;", "uint32 process = 4;", True),
        ("uint32 pid = 4;", "uint32 pid = 99;", True),
        ("uint32 pid = 4;", "string pid = 4;", True),
        ("  COST_MODEL_TOFFOLI = 2;", "", True),
    ],
)
def test_a_breaking_change_is_caught(tmp_path, old, new, breaks):
    text = (ROOT / "proto" / PROTO).read_text()
    assert old in text
    (tmp_path / PROTO.parent).mkdir(parents=True)
    (tmp_path / PROTO).write_text(text.replace(old, new))
    buf = Path(sys.executable).with_name("buf")
    command = [buf, "breaking", tmp_path, "--against", ROOT / "proto" / "promised.binpb"]
    assert subprocess.run(command, capture_output=True).returncode == (100 if breaks else 0)
