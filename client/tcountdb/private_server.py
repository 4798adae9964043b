"""The server that a client starts for itself, on a Unix socket, and shares with other clients."""

import fcntl
import hashlib
import json
import os
import socket
import stat
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final
from urllib.parse import quote

from tcountdb.errors import InputError, ServerError
from tcountdb_proto import __version__

_IDLE_SECONDS: Final = 300
_PATIENCE_SECONDS: Final = 90
_LONGEST_SOCKET_PATH: Final = 100  # the systems allow 104 or 108 bytes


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

    def is_listening(self) -> bool:
        with socket.socket(socket.AF_UNIX) as probe:
            return probe.connect_ex(os.fsencode(self.socket)) == 0

    def is_private(self) -> bool:
        """False for an operator's server, which clients leave running."""
        return bool(self._lock_content().get("private"))

    def is_outdated(self) -> bool:
        return self.is_private() and self._lock_content().get("version") != __version__

    @contextmanager
    def exclusively(self) -> Iterator[None]:
        """Make other clients wait while this one starts or replaces the server."""
        try:
            self.home.mkdir(parents=True, exist_ok=True)
            lock = (self.home / "start.lock").open("a")
        except OSError as error:
            raise ServerError(f"cannot use {self.home} for data: {error.strerror}") from None
        with lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def start(self) -> None:
        """Return when a server listens. Call it inside `exclusively`."""
        for _ in _polling("the server neither answers nor exits"):
            if self.is_listening():
                return
            if not self._is_locked():
                break
        idle = os.environ.get("TCOUNTDB_IDLE_SECONDS") or str(_IDLE_SECONDS)
        if not idle.replace(".", "", 1).isdigit():
            raise InputError(f"TCOUNTDB_IDLE_SECONDS must be a number, not '{idle}'")
        log_path = self.home / "server.log"
        with log_path.open("ab") as log:
            process = subprocess.Popen(
                [*self.command(), "--idle-seconds", idle],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd="/",
                start_new_session=True,
            )
        threading.Thread(target=process.wait, daemon=True).start()  # so it leaves no zombie
        for _ in _polling(f"the server did not start; see {log_path}"):
            if self.is_listening():
                return
            if process.returncode is not None:
                last = log_path.read_text(errors="replace").strip().rpartition("\n")[2]
                raise ServerError(f"the server did not start: {last.removeprefix('tcountdb: ')}")

    def wait_until_gone(self) -> None:
        """Return when the server that is running now has let go of the database."""
        running = self._lock_content()
        for _ in _polling("the server did not stop"):
            if not self._is_locked() or self._lock_content() != running:
                return

    def _is_locked(self) -> bool:
        try:
            with (self.home / "server.lock").open() as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
        except FileNotFoundError:
            pass
        return False

    def _lock_content(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.home / "server.lock").read_bytes()))
        except (OSError, TypeError, ValueError):
            return {}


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


def _polling(complaint: str) -> Iterator[None]:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        yield
        time.sleep(0.01)
    raise ServerError(complaint)
