"""The channel to a server: a named one, or the private one, started when it is needed."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Final, TypeVar

import grpc

from tcountdb.errors import UnavailableError, error_of
from tcountdb.private_server import PrivateServer
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_proto.v1.tcountdb_pb2_grpc import TCountDBStub

_OPTIONS: Final = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    # A shared connection would remember that an earlier server on this address is gone.
    ("grpc.use_local_subchannel_pool", 1),
)

Result = TypeVar("Result")


class Connection:
    def __init__(self, server: str | None, home: str | os.PathLike[str] | None) -> None:
        server = server or (None if home else os.environ.get("TCOUNTDB_SERVER"))
        self._private = None if server else PrivateServer(home)
        self._address = self._private.address if self._private else str(server)
        self._description = "the private server" if self._private else self._address
        self._lock = threading.Lock()
        self._open: tuple[grpc.Channel, TCountDBStub] | None = None

    def call(self, request: Callable[[TCountDBStub], Result], repeat: bool = True) -> Result:
        """Repeats a request that meets a private server just as it leaves.

        Without `repeat` the connection is tried first, so that a stop ends the request for good.
        """
        if not repeat:
            self.call(lambda stub: stub.Status(pb.StatusRequest()))
        try:
            return self._attempt(request, start=True)
        except UnavailableError:
            if self._private is None or not repeat:
                raise
        return self._attempt(request, start=True)

    def stop_server(self) -> bool:
        """False if no private server was running."""
        if self._private and not self._private.is_listening():
            return False
        try:
            self._attempt(lambda stub: stub.Stop(pb.StopRequest()), start=False)
        except UnavailableError:
            if self._private is None:
                raise
        self.close()
        if self._private:
            self._private.wait_until_gone()
        return True

    def close(self) -> None:
        with self._lock:
            if self._open:
                self._open[0].close()
            self._open = None

    def _attempt(self, request: Callable[[TCountDBStub], Result], start: bool) -> Result:
        with self._lock:
            if self._open is None:
                if start and self._private:
                    _ensure_running(self._private)
                channel = grpc.insecure_channel(self._address, _OPTIONS)
                self._open = channel, TCountDBStub(channel)
            used = self._open
        try:
            return request(used[1])
        except grpc.RpcError as failure:
            error = error_of(failure, self._description)
        with self._lock:
            if isinstance(error, UnavailableError) and self._open is used:
                self._open = None  # not closed, since other threads may still be using it
        raise error


def _ensure_running(server: PrivateServer) -> None:
    if server.is_listening() and not server.is_outdated():
        return
    with server.exclusively():
        if server.is_listening() and server.is_outdated():
            with (
                grpc.insecure_channel(server.address, _OPTIONS) as channel,
                suppress(grpc.RpcError),
            ):
                TCountDBStub(channel).Stop(pb.StopRequest())
            server.wait_until_gone()
        server.start()
