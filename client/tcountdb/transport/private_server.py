"""The server that a client starts for itself, on a Unix socket, and shares with other clients."""

import fcntl
import hashlib
import json
import os
import re
import socket
import stat
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Final
from urllib.parse import quote

from tcountdb.errors import DeadlineError, InputError, ServerError
from tcountdb.transport.installed_code import code_identity
from tcountdb_proto import __version__

_IDLE_SECONDS: Final = 300
_PATIENCE_SECONDS: Final = 90
_LONGEST_SOCKET_PATH: Final = 100  # the systems allow 104 or 108 bytes
# What a client sets for itself: its secrets, its limits, and the modes of Python and Qiskit.
_CLIENTS_OWN: Final = re.compile(
    r"TCOUNTDB_(SERVER|TOKEN|TLS_CA|MODEL_KEY|TIMEOUT)$|QISKIT_|GRPC_(TRACE|VERBOSITY)$"
    r"|PYTHON(WARNINGS|INSPECT|OPTIMIZE|DEVMODE|VERBOSE|PROFILEIMPORTTIME|TRACEMALLOC|INTMAXSTR)"
)


class PrivateServer:
    """Whichever server holds `server.lock` in the data folder also listens on its socket."""

    def __init__(self, home: str | os.PathLike[str] | None) -> None:
        home = home or os.environ.get("TCOUNTDB_HOME") or _default_home()
        self.home = Path(home).expanduser().resolve()
        self.socket = self.home / "server.sock"
        if len(os.fsencode(self.socket)) > _LONGEST_SOCKET_PATH:
            name = hashlib.sha256(os.fsencode(self.home)).hexdigest()[:24]
            self.socket = _short_folder() / f"{name}.sock"

    @property
    def address(self) -> str:
        return f"unix:{quote(os.fsencode(self.socket))}"

    def command(self) -> list[str]:
        """The start of a command line that runs a server for this folder."""
        places = ["--home", str(self.home), "--socket", str(self.socket)]
        return [sys.executable, "-P", "-m", "tcountdb_server", *places]

    def is_running(self) -> bool:
        """A socket outside the folder can outlive it, so it takes the lock too."""
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(os.fsencode(self.socket)) == 0 and self._is_locked()

    def description(self) -> dict[str, Any]:
        """What the last server wrote about itself."""
        try:
            return dict(json.loads((self.home / "server.lock").read_bytes()))
        except (OSError, TypeError, ValueError):
            return {}

    def is_private(self) -> bool:
        """False for an operator's server, which clients leave running."""
        about = self.description()
        return bool(about.get("replaceable") or about.get("private"))  # the latter in 0.1.0

    def runs_this_code(self) -> bool:
        return self.description().get("code") == code_identity()

    def is_outdated(self) -> bool:
        """A later version is not: it serves this client, which might not open its database."""
        is_later = _numbers(self.description().get("version")) > _numbers(__version__)
        return self.is_private() and not is_later and not self.runs_this_code()

    @contextmanager
    def exclusively(self, deadline: float | None = None) -> Iterator[None]:
        """Make other clients wait while this one starts or replaces the server."""
        try:
            self.home.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = (self.home / "start.lock").open("a")
        except OSError as error:
            raise ServerError(f"cannot use {self.home} for data: {error.strerror}") from None
        with lock:
            # The other client may wait for a stop, for the lock and for a start.
            for _ in _polling("another client is still starting the server", deadline, turns=3):
                with suppress(BlockingIOError):
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
            yield

    def start(self, deadline: float | None = None) -> None:
        """Return when a server listens. Call it inside `exclusively`."""
        for _ in _polling("the server neither answers nor exits", deadline):
            if self.is_running():
                return
            if not self._is_locked():
                break
        idle = os.environ.get("TCOUNTDB_IDLE_SECONDS") or str(_IDLE_SECONDS)
        if not idle.replace(".", "", 1).isdigit():
            raise InputError(f"TCOUNTDB_IDLE_SECONDS must be a number, not '{idle}'")
        log_path = self.home / "server.log"
        with log_path.open("ab") as log:
            process = subprocess.Popen(
                [*self.command(), "--idle-seconds", idle, "--code", code_identity()],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd="/",
                env=_server_environment(),
                umask=0o077,
                start_new_session=True,
            )
        threading.Thread(target=process.wait, daemon=True).start()  # so it leaves no zombie
        for _ in _polling(
            f"the server did not start; see {log_path}", deadline, busy=self._is_upgrading
        ):
            if self.is_running():
                return
            if process.returncode is not None:
                last = log_path.read_text(errors="replace").strip().rpartition("\n")[2]
                raise ServerError(f"the server did not start: {last.removeprefix('tcountdb: ')}")

    def wait_until_gone(self, deadline: float | None = None) -> None:
        """Return when the server that is running now has let go of the database."""
        running = self.description()
        for _ in _polling("the server did not stop", deadline):
            if not self._is_locked() or self.description() != running:
                return

    def _is_upgrading(self) -> bool:
        """Restoring or migrating a database takes as long as it is large."""
        return (self.home / "tcountdb.duckdb.rebuilding").exists()

    def _is_locked(self) -> bool:
        try:
            with (self.home / "server.lock").open() as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except (FileNotFoundError, NotADirectoryError):
            pass
        return False


def _numbers(version: object) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", str(version))]


def _server_environment() -> dict[str, str]:
    """The server outlives this client and serves others. It sets its own TMPDIR."""
    kept = {name: value for name, value in os.environ.items() if not _CLIENTS_OWN.match(name)}
    if paths := kept.get("PYTHONPATH"):  # the server runs in another folder
        kept["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths.split(os.pathsep)))
    return kept


def _default_home() -> Path:
    from platformdirs import user_data_path

    return user_data_path("tcountdb")


def _short_folder() -> Path:
    """A place for sockets that only this user can enter. Not TMPDIR, which may differ by client."""
    folder = Path(f"/tmp/tcountdb-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise ServerError(f"{folder} is not a private folder of this user")
    return folder


def _polling(
    complaint: str, deadline: float | None, turns: int = 1, busy: Callable[[], bool] = bool
) -> Iterator[None]:
    patience = time.monotonic() + turns * _PATIENCE_SECONDS
    while time.monotonic() < patience or busy():
        yield
        if deadline is not None and time.monotonic() > deadline:
            raise DeadlineError("the timeout passed while the private server started or stopped")
        time.sleep(0.01)
    raise ServerError(complaint)
