"""The life of the gRPC server: listen, wait, and shut down without losing results."""

import gc
import json
import logging
import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Final
from urllib.parse import quote

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from tcountdb_proto.v1 import tcountdb_pb2, tcountdb_pb2_grpc
from tcountdb_server.access import Gate
from tcountdb_server.calls import Backend
from tcountdb_server.dispatch import Dispatcher
from tcountdb_server.handlers import Handlers
from tcountdb_server.local_workers import LocalWorkers
from tcountdb_server.search_queue import SearchQueue
from tcountdb_server.settings import Address, Role, Settings, StartError
from tcountdb_server.table_index import TableIndex
from tcountdb_server.telemetry import Telemetry
from tcountdb_server.use_cases.grow_table import start_table
from tcountdb_storage.database import Database, StorageError

_log = logging.getLogger(__name__)

_SERVICE: Final = tcountdb_pb2.DESCRIPTOR.services_by_name["TCountDB"].full_name
_THREADS: Final = 512  # beside one for each search; a call holds one while it waits for workers
_SECONDS_TO_WARM: Final = 0.4
_GRACE_SECONDS: Final = 30.0


def serve(settings: Settings, workers: LocalWorkers, searchers: LocalWorkers) -> None:
    """Return when a client, a signal or the idle timer stops the server."""
    try:
        database = Database(settings.home / "tcountdb.duckdb")
        start_table(database)
    except StorageError as error:
        raise StartError(str(error)) from None
    with closing(database):
        searches, telemetry = SearchQueue(searchers, settings.searches), Telemetry()
        dispatcher = Dispatcher(searches, telemetry)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: dispatcher.stopping.set())
        backend = Backend(
            database,
            workers,
            searches,
            settings.limits,
            TableIndex(database),
            settings.uses_starter,
            settings.allowed,
        )
        listeners = _Listeners(settings, Handlers(backend, dispatcher), telemetry)
        places = {"address": listeners.on_network(settings.address)} if settings.address else {}
        if settings.metrics:
            gauges: dict[str, tuple[str, Callable[[], float]]] = {
                "running_calls": ("Calls under way", lambda: dispatcher.running),
                "searches": ("Calls in the search queue", lambda: len(searches)),
                "database_bytes": ("Size of the database and its log", database.size),
                "worker_restarts": (
                    "Times that a worker was replaced",
                    lambda: workers.restarts + searchers.restarts,
                ),
            }
            places["metrics"] = telemetry.publish(settings.metrics, gauges)
        listeners.on_socket()
        # No collection should walk the libraries while a call waits, or run for every few results.
        gc.freeze()
        gc.set_threshold(20_000)
        gc.enable()
        sys.setswitchinterval(0.001)  # a call waits for the GIL several times
        listeners.start()
        _announce(places, settings.json)
        # The call that started a private server should not share the cores with starting workers.
        if not dispatcher.stopping.wait(0 if settings.address else _SECONDS_TO_WARM):
            workers.warm(workers.count)
            searchers.warm(searchers.count)
        _wait(dispatcher, settings.idle_seconds)

        _log.info("stopping")
        listeners.stop()
        dispatcher.wait_until_idle(_GRACE_SECONDS)


class _Listeners:
    """A gRPC server for the socket and one for the network, since their gates differ."""

    def __init__(self, settings: Settings, handlers: Handlers, telemetry: Telemetry) -> None:
        self._settings, self._handlers, self._telemetry = settings, handlers, telemetry
        self._servers: list[grpc.Server] = []
        self._checks = health.HealthServicer()
        self._checks.set(_SERVICE, health_pb2.HealthCheckResponse.SERVING)

    def on_network(self, address: Address) -> Address:
        tls = self._settings.tls
        credentials = grpc.ssl_server_credentials([tls]) if tls else None
        gate = Gate(self._settings.tokens or Role.WRITE, self._telemetry)
        return Address(address.host, self._bind(gate, str(address), credentials))

    def on_socket(self) -> None:
        """Every server has the private socket, since no other can open its database."""
        socket = self._settings.socket
        socket.unlink(missing_ok=True)
        mask = os.umask(0o177)
        try:
            self._bind(Gate(Role.OWNER, self._telemetry), f"unix:{quote(str(socket))}", None)
        finally:
            os.umask(mask)

    def start(self) -> None:
        for server in self._servers:
            server.start()

    def stop(self) -> None:
        self._checks.enter_graceful_shutdown()
        for stopped in [server.stop(_GRACE_SECONDS) for server in self._servers]:
            stopped.wait()

    def _bind(self, gate: Gate, address: str, credentials: grpc.ServerCredentials | None) -> int:
        # Well above the limit on input, so that the limit is what refuses a large file.
        longest = min(4 * self._settings.limits.input_bytes + 2**24, 2**31 - 1)
        server = grpc.server(
            ThreadPoolExecutor(_THREADS + self._settings.searches),
            interceptors=[gate],
            options=[
                ("grpc.so_reuseport", 0),
                ("grpc.max_receive_message_length", longest),
                ("grpc.max_send_message_length", -1),
            ],
        )
        self._servers.append(server)
        tcountdb_pb2_grpc.add_TCountDBServicer_to_server(self._handlers, server)
        health_pb2_grpc.add_HealthServicer_to_server(self._checks, server)
        names = [_SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, server)
        try:
            if credentials:
                return server.add_secure_port(address, credentials)
            return server.add_insecure_port(address)
        except RuntimeError:
            raise StartError(f"cannot listen on {address}; is it in use?") from None


def _announce(places: dict[str, Address], as_json: bool) -> None:
    fields = {**{name: str(place) for name, place in places.items()}, "pid": os.getpid()}
    _log.info("started", extra={"fields": fields})
    if "address" in places:
        print(json.dumps(fields) if as_json else f"listening on {places['address']}", flush=True)


def _wait(dispatcher: Dispatcher, idle_seconds: float | None) -> None:
    while not dispatcher.stopping.wait(0.5):
        if idle_seconds is not None and dispatcher.idle_seconds() > idle_seconds:
            dispatcher.stopping.set()
