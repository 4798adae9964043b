import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from scripts.bench.services import served
from tcountdb import Client, ServerError
from tcountdb.transport.private_server import PrivateServer
from tests.commands import EXAMPLES, run_json

ADDER = EXAMPLES / "adder_4.qasm"


@pytest.fixture(autouse=True)
def no_starter_set(monkeypatch):
    monkeypatch.setenv("TCOUNTDB_STARTER", "0")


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


def test_nothing_is_stored_in_a_removed_folder(tmp_path):
    home = tmp_path / ("long" * 40)
    with Client(home=home) as client:
        old = psutil.Process(client.status().pid)
        shutil.rmtree(home)
        assert client.optimize(ADDER, time=0).verified
        old.wait(30)
        os.kill(client.status().pid, signal.SIGKILL)
        assert client.status().circuits == 1
        client.stop()


def test_a_server_that_lost_its_folder_leaves_its_successor_alone(tmp_path):
    home = tmp_path / ("long" * 40)
    old = psutil.Process(Client(home=home).status().pid)
    old.suspend()
    try:
        home.rename(tmp_path / "moved")
        client = Client(home=home)
        client.optimize(ADDER, time=0, timeout=30)
    finally:
        old.terminate()
        old.resume()
    old.wait(30)
    assert Client(home=home).status().pid == client.status().pid
    os.kill(client.status().pid, signal.SIGKILL)
    assert client.status().circuits == 1
    client.stop()


def test_a_server_leaves_when_its_database_is_replaced_or_its_socket_removed(home):
    file = home / "tcountdb.duckdb"
    for spoil in lambda: (home / "copy").replace(file), PrivateServer(home).socket.unlink:
        with Client(home=home) as client:
            server = psutil.Process(client.status().pid)
            client.backup(home / "copy")
        (home / "tcountdb.duckdb.wal").unlink(missing_ok=True)
        spoil()
        server.wait(30)


def test_the_server_outlives_the_surroundings_of_its_first_client(home, tmp_path):
    (tmp_path / "job").mkdir()
    own = {"TCOUNTDB_TOKEN": "secret", "PYTHONWARNINGS": "error::UserWarning"}
    pid = run_json("status", home=home, TMPDIR=str(tmp_path / "job"), **own)["pid"]
    assert not own.keys() & psutil.Process(pid).environ().keys()
    with Client(home=home) as client:
        assert client.map(EXAMPLES / "comparator_4.v", time=0.05).verified
        (tmp_path / "job").rmdir()
        (tmp_path / "job").touch()  # so that it cannot be made again
        shutil.rmtree(home / "server.tmp")
        assert client.map(EXAMPLES / "comparator_4.v", time=0.05, fresh=True).verified
        assert client.status().pid == pid


def test_a_new_data_folder_is_its_owners_alone(home, tmp_path):
    with served(home):
        assert home.stat().st_mode & 0o777 == 0o700
    home.chmod(0o750)
    Client(home=home).status()
    assert home.stat().st_mode & 0o777 == 0o750
    with PrivateServer(tmp_path / "new" / "data").exclusively():
        assert (tmp_path / "new" / "data").stat().st_mode & 0o777 == 0o700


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
