"""Running the command line as a user does."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = ROOT / "examples"
COMMAND = [sys.executable, "-m", "tcountdb"]


def environment(home=None, **extra):
    return {**os.environ, **({"TCOUNTDB_HOME": str(home)} if home else {}), **extra}


def run(*arguments, home=None, stdin=None, **extra):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=environment(home, **extra),
        input=stdin,
        capture_output=True,
        text=True,
        timeout=120,
    )


def run_json(*arguments, **options):
    done = run(*arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def assert_one_error(done, status, *words):
    assert done.returncode == status, done.stderr
    assert done.stdout == ""
    assert len(done.stderr.splitlines()) == 1
    for word in words:
        assert word in done.stderr
