"""Learned search through a real server: a short seeded training from random weights."""

import subprocess
import sys

import duckdb
import numpy as np
import pytest

from tcountdb import InputError
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_server.calls import MissingExtraError
from tcountdb_server.rpc import messages
from tests.samples import dense_tensor, matrix_of, random_parities

CCZ_IN_A_DENSE_BASIS = matrix_of([27, 14, 21, 7, 28, 9, 18], 5)


def checkpoints(client, home):
    client.stop()
    with duckdb.connect(str(home / "tcountdb.duckdb")) as connection:
        return dict(connection.execute("SELECT name, steps FROM checkpoints").fetchall())


def test_the_agent_learns_a_toffoli_and_training_resumes(empty, home):
    tensor, stages = dense_tensor(CCZ_IN_A_DENSE_BASIS).astype(np.uint8), []
    options = {"method": "learned", "time": 200, "seed": 1, "name": "ccz"}
    result = empty.decompose(tensor, fresh=True, on_progress=stages.append, **options)
    assert (result.t_count, result.optimal, result.source) == (7, True, "search")
    assert np.array_equal(dense_tensor(result.parities.to_numpy()), tensor)
    assert (stages[-1].stage, stages[-1].count) == ("playing", 7)
    assert empty.best("ccz").method == "learned"

    def enough(progress):
        if progress.stage in ("learning", "playing"):
            raise KeyboardInterrupt

    # This one cannot meet its bound, so only the interruption ends its training.
    empty.decompose(matrix_of([1, 2, 4, 3, 5], 3), layout="rows", name="five", time=0)
    with pytest.raises(KeyboardInterrupt):
        empty.grow_records("five", method="learned", time=200, on_progress=enough)
    assert empty.verify().verified
    assert checkpoints(empty, home)["plain 3"] >= 120 * (len(stages) + 1)


def test_a_large_tensor_is_refused(client):
    with pytest.raises(InputError, match="up to 24 dimensions"):
        client.decompose(matrix_of(random_parities(0, 90, 30), 30), layout="rows", method="learned")


def test_without_jax_the_server_loads_and_says_how_to_get_it(monkeypatch):
    hidden = "import sys; sys.modules.update(jax=None, optax=None, cmaes=None, optuna=None); "
    loads = "import tcountdb_server.rpc.serving, tcountdb_server.workers.tasks.learning"
    subprocess.run([sys.executable, "-c", hidden + loads], check=True)
    monkeypatch.setitem(sys.modules, "jax", None)
    with pytest.raises(MissingExtraError, match=r"pip install 'tcountdb\[learn\]'"):
        messages.options_from(pb.SearchOptions(method="learned"), None)
