"""Replacing a private server that runs other code, without ever ending its work."""

import logging
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Final

import grpc

from tcountdb.transport.endpoint import Endpoint
from tcountdb.transport.private_server import PrivateServer
from tcountdb_proto.conventions import STOP_IF_IDLE, STOPPING
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_proto.v1.tcountdb_pb2_grpc import TCountDBStub

_log = logging.getLogger("tcountdb")

_PATIENCE_SECONDS: Final = 5.0
_SECONDS_TO_HANG_UP: Final = 0.3  # for the server to see that our own connections have closed


def ensure_current(server: PrivateServer, deadline: float | None) -> None:
    """Return when a server listens: one of this code, unless another is at work or is newer."""
    if server.is_running() and server.is_outdated():
        seen = server.description()
        with server.exclusively(deadline):
            # Two installations must not take each other's server before its first call.
            if server.description() == seen:
                if stop_if_idle(server, deadline):
                    server.wait_until_gone(deadline)
                else:
                    _log.warning(
                        "tcountdb: the private server runs other code (version %s) and is in use, "
                        "so it answers until it is idle",
                        seen.get("version"),
                    )
            server.start(deadline)
    ensure_running(server, deadline)


def ensure_running(server: PrivateServer, deadline: float | None) -> None:
    if not server.is_running():
        with server.exclusively(deadline):
            server.start(deadline)


def stop_if_idle(server: PrivateServer, deadline: float | None = None) -> bool:
    """True if the server is on its way out."""
    left = _PATIENCE_SECONDS if deadline is None else deadline - time.monotonic()
    timeout, endpoint = min(left, _PATIENCE_SECONDS), Endpoint(server.address)
    try:
        with endpoint.open() as channel:
            ask: grpc.UnaryUnaryMultiCallable[bytes, bytes] = channel.unary_unary(STOP_IF_IDLE)
            return ask(b"", timeout) == STOPPING
    except grpc.RpcError as failure:
        if failure.code() is not grpc.StatusCode.UNIMPLEMENTED:
            return not server.is_running()
    # Version 0.1.0 cannot say whether it is idle, but it is if nobody is connected.
    patience = time.monotonic() + _SECONDS_TO_HANG_UP
    while not _is_unvisited(server.socket):
        if time.monotonic() > patience:
            return False
        time.sleep(0.02)
    with endpoint.open() as channel, suppress(grpc.RpcError):
        TCountDBStub(channel).Stop(pb.StopRequest(), timeout)
    return True


def _is_unvisited(socket: Path) -> bool:
    """Linux lists a path once for its listener and once for each connection. False if unknown."""
    try:
        return Path("/proc/net/unix").read_bytes().count(b" %s\n" % os.fsencode(socket)) == 1
    except OSError:
        return False
