"""The channel to a server: a named one, or the private one, started when it is needed."""

import os
import random
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, Final, TypeVar, cast

import grpc

from tcountdb.errors import BusyError, InputError, ServerError, UnavailableError, error_of
from tcountdb.transport.endpoint import Endpoint, named_endpoint
from tcountdb.transport.private_server import PrivateServer
from tcountdb.transport.replacement import ensure_current, ensure_running
from tcountdb_proto.conventions import FULL_TIME, seconds_in
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_proto.v1.tcountdb_pb2_grpc import TCountDBStub

_FIRST_PAUSE_SECONDS: Final = 0.1
_LONGEST_PAUSE_SECONDS: Final = 10.0

Result = TypeVar("Result")


def timeout_in(text: str, name: str) -> float:
    try:
        return seconds_in(text, name, 0.001)
    except ValueError as error:
        raise InputError(str(error)) from None


class Connection:
    """A call with no timeout of its own has that of TCOUNTDB_TIMEOUT, if it is set."""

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
        timeout = os.environ.get("TCOUNTDB_TIMEOUT")
        self._timeout = timeout_in(timeout, "TCOUNTDB_TIMEOUT") if timeout else None
        self._has_connected = False
        self._checked: object = None  # the last channel on which the server could withhold storing
        self._lock = threading.Lock()
        self._open: tuple[grpc.Channel, TCountDBStub] | None = None

    def call(
        self, request: Callable[[TCountDBStub], Result], timeout: float | None = None
    ) -> Result:
        """Repeats a request that finds the server away or busy. All tries share the timeout."""
        deadline = self._deadline(timeout)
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
        """The connection is tried first, so that a stop ends the request for good.

        A timeout fails it too: work that was cut short must not look finished.
        """
        deadline = self._deadline(None)
        self.call(lambda stub: stub.Status(pb.StatusRequest()))
        return self._attempt(request, deadline, FULL_TIME)

    def stop_server(self) -> bool:
        """False if no private server was running."""
        if self._private and not self._private.is_running():
            return False
        deadline = self._deadline(None)
        try:
            self._attempt(lambda stub: stub.Stop(pb.StopRequest()), deadline, start=False)
        except UnavailableError:
            if self._private is None:
                raise
        self.close()
        if self._private:
            self._private.wait_until_gone(deadline)
        return True

    def close(self) -> None:
        with self._lock:
            if self._open:
                self._open[0].close()
            self._open = None

    def _deadline(self, timeout: float | None) -> float | None:
        timeout = self._timeout if timeout is None else timeout
        return None if timeout is None else time.monotonic() + timeout

    def _attempt(
        self,
        request: Callable[[TCountDBStub], Result],
        deadline: float | None,
        *metadata: tuple[str, str],
        start: bool = True,
    ) -> Result:
        with self._lock:
            if self._open is None:
                if start and self._private:
                    # Only once, or clients of two installations could replace servers for ever.
                    ensure = ensure_running if self._has_connected else ensure_current
                    ensure(self._private, deadline)
                    self._has_connected = True
                channel = self._endpoint.open()
                self._open = channel, TCountDBStub(channel)
            used = self._open
        stub = StubWithOptions(
            used[1], deadline, self._endpoint.metadata + metadata, self._require_no_store
        )
        try:
            return request(cast(TCountDBStub, stub))
        except grpc.RpcError as failure:
            error = error_of(failure, self._description)
        with self._lock:
            if "too many pings" in str(error).lower().replace("_", " "):
                self._endpoint = replace(self._endpoint, pings_rarely=True)
            if isinstance(error, UnavailableError) and self._open is used:
                self._open = None  # not closed, since other threads may still be using it
        raise error

    def _require_no_store(self, stub: "StubWithOptions") -> None:
        """The first version would pass over that field, and store the file."""
        if self._checked is not stub.plain:
            if stub.Status(pb.StatusRequest()).version == "0.1.0":
                raise ServerError(f"{self._description} has version 0.1.0, which stores every file")
            self._checked = stub.plain


class StubWithOptions:
    """A stub whose every call gets the same deadline and metadata."""

    def __init__(
        self,
        plain: TCountDBStub,
        deadline: float | None,
        metadata: tuple[tuple[str, str], ...],
        before_no_store: Callable[["StubWithOptions"], None],
    ) -> None:
        self.plain, self.deadline = plain, deadline
        self._metadata, self._before_no_store = metadata, before_no_store

    def __getattr__(self, method: str) -> Any:
        return partial(self._call, getattr(self.plain, method))

    def _call(self, method: Callable[..., object], request: object) -> object:
        if getattr(request, "no_store", False):
            self._before_no_store(self)
        timeout = None if self.deadline is None else self.deadline - time.monotonic()
        return method(request, timeout=timeout, metadata=self._metadata)
