"""The channel to a server: a named one, or the private one, started when it is needed."""

import os
import random
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Final, TypeVar, cast

import grpc

from tcountdb.endpoint import Endpoint, named_endpoint
from tcountdb.errors import BusyError, UnavailableError, error_of
from tcountdb.private_server import PrivateServer
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_proto.v1.tcountdb_pb2_grpc import TCountDBStub

_FIRST_PAUSE_SECONDS: Final = 0.1
_LONGEST_PAUSE_SECONDS: Final = 10.0

Result = TypeVar("Result")


class Connection:
    def __init__(
        self,
        server: str | None,
        home: str | os.PathLike[str] | None,
        token: str | None,
        tls_ca: str | os.PathLike[str] | None,
        retries: int,
    ) -> None:
        server = server or (None if home else os.environ.get("TCOUNTDB_SERVER"))
        self._private = None if server else PrivateServer(home)
        self._endpoint = (
            Endpoint(self._private.address)
            if self._private
            else named_endpoint(str(server), token, tls_ca)
        )
        self._description = server or "the private server"
        self._retries = retries
        self._lock = threading.Lock()
        self._open: tuple[grpc.Channel, TCountDBStub] | None = None

    def call(
        self, request: Callable[[TCountDBStub], Result], timeout: float | None = None
    ) -> Result:
        """Repeats a request that finds the server away or busy. All tries share the timeout."""
        deadline = None if timeout is None else time.monotonic() + timeout
        pause = _FIRST_PAUSE_SECONDS
        for _ in range(self._retries):
            try:
                return self._attempt(request, deadline)
            except (UnavailableError, BusyError):
                if deadline is not None and time.monotonic() + 2 * pause > deadline:
                    raise
            # Clients that were refused together should not come back together.
            time.sleep(pause * random.SystemRandom().uniform(0.5, 1.5))
            pause = min(3 * pause, _LONGEST_PAUSE_SECONDS)
        return self._attempt(request, deadline)

    def call_once(self, request: Callable[[TCountDBStub], Result]) -> Result:
        """The connection is tried first, so that a stop ends the request for good."""
        self.call(lambda stub: stub.Status(pb.StatusRequest()))
        return self._attempt(request, None)

    def stop_server(self) -> bool:
        """False if no private server was running."""
        if self._private and not self._private.is_listening():
            return False
        try:
            self._attempt(lambda stub: stub.Stop(pb.StopRequest()), None, start=False)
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

    def _attempt(
        self, request: Callable[[TCountDBStub], Result], deadline: float | None, start: bool = True
    ) -> Result:
        with self._lock:
            if self._open is None:
                if start and self._private:
                    _ensure_running(self._private)
                channel = self._endpoint.open()
                self._open = channel, TCountDBStub(channel)
            used = self._open
        timeout = None if deadline is None else deadline - time.monotonic()
        stub = _WithOptions(used[1], timeout=timeout, metadata=self._endpoint.metadata)
        try:
            return request(cast(TCountDBStub, stub))
        except grpc.RpcError as failure:
            error = error_of(failure, self._description)
        with self._lock:
            if isinstance(error, UnavailableError) and self._open is used:
                self._open = None  # not closed, since other threads may still be using it
        raise error


class _WithOptions:
    """A stub whose every call gets the same options."""

    def __init__(self, stub: TCountDBStub, **options: object) -> None:
        self._stub, self._options = stub, options

    def __getattr__(self, method: str) -> Any:
        return partial(getattr(self._stub, method), **self._options)


def _ensure_running(server: PrivateServer) -> None:
    if server.is_listening() and not server.is_outdated():
        return
    with server.exclusively():
        if server.is_listening() and server.is_outdated():
            with Endpoint(server.address).open() as channel, suppress(grpc.RpcError):
                TCountDBStub(channel).Stop(pb.StopRequest())
            server.wait_until_gone()
        server.start()
