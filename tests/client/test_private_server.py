import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from tcountdb import Client, ServerError
from tcountdb.private_server import PrivateServer
from tests.commands import run_json


def test_clients_started_at_once_share_one_server(home):
    with ThreadPoolExecutor(20) as pool:
        statuses = list(pool.map(lambda _: run_json("status", home=home), range(20)))
    assert len({status["pid"] for status in statuses}) == 1


def test_a_killed_server_and_its_stale_socket_are_replaced(home):
    with Client(home=home) as client:
        killed = client.status().pid
        os.kill(killed, signal.SIGKILL)
        PrivateServer(home).wait_until_gone()
        assert PrivateServer(home).socket.exists()
        assert client.status().pid != killed


def test_a_server_of_another_version_is_replaced(home):
    old = Client(home=home).status().pid
    (home / "server.lock").write_text(json.dumps({"version": "0.0.1", "private": True}))
    assert Client(home=home).status().pid != old


@pytest.mark.parametrize("folder", ["long" * 40, "sp ace%41#é"])
def test_awkward_data_folders(tmp_path, folder):
    with Client(home=tmp_path / folder) as client:
        assert client.status().database == str(tmp_path / folder / "tcountdb.duckdb")
        assert PrivateServer(tmp_path / folder).socket.stat().st_mode & 0o077 == 0
        assert client.stop()


def test_an_idle_server_exits(home):
    run_json("status", home=home, TCOUNTDB_IDLE_SECONDS="1")
    PrivateServer(home).wait_until_gone()
    assert not Client(home=home).stop()


def test_a_server_that_cannot_start_says_why(home):
    home.mkdir()
    (home / "tcountdb.duckdb").write_bytes(b"notes" * 5000)
    with pytest.raises(ServerError, match=r"did not start: .*not a valid DuckDB"):
        Client(home=home).status()


def test_the_client_imports_no_heavy_library():
    code = "import sys, tcountdb.cli.main; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "grpc" in loaded
    assert not {"numpy", "qiskit", "sqlalchemy", "duckdb"} & set(loaded)
