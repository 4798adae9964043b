"""The life of the gRPC server: listen, wait, and shut down without losing results."""

import gc
import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from typing import Final
from urllib.parse import quote

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from tcountdb_proto.v1 import tcountdb_pb2, tcountdb_pb2_grpc
from tcountdb_server.calls import Backend
from tcountdb_server.dispatch import Dispatcher
from tcountdb_server.handlers import Handlers
from tcountdb_server.settings import Settings, StartError
from tcountdb_server.table_index import TableIndex
from tcountdb_server.use_cases.grow_table import start_table
from tcountdb_server.workers import Workers
from tcountdb_storage.database import Database, StorageError

_SERVICE: Final = tcountdb_pb2.DESCRIPTOR.services_by_name["TCountDB"].full_name
_THREADS: Final = 512  # each call holds one while it waits for the workers
_GRACE_SECONDS: Final = 30.0


def serve(settings: Settings, workers: Workers) -> None:
    """Return when a client, a signal or the idle timer stops the server."""
    try:
        database = Database(settings.home / "tcountdb.duckdb")
        start_table(database)
    except StorageError as error:
        raise StartError(str(error)) from None
    with closing(database):
        dispatcher = Dispatcher()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: dispatcher.stopping.set())
        server = grpc.server(
            ThreadPoolExecutor(_THREADS),
            options=[
                ("grpc.so_reuseport", 0),
                # Well above the limit on input, so that the limit is what refuses a large file.
                (
                    "grpc.max_receive_message_length",
                    min(4 * settings.limits.input_bytes + 2**24, 2**31 - 1),
                ),
                ("grpc.max_send_message_length", -1),
            ],
        )
        table = TableIndex(database)
        backend = Backend(database, workers, settings.limits, table, settings.uses_starter)
        handlers = Handlers(backend, dispatcher)
        tcountdb_pb2_grpc.add_TCountDBServicer_to_server(handlers, server)
        checks = health.HealthServicer()
        checks.set(_SERVICE, health_pb2.HealthCheckResponse.SERVING)
        health_pb2_grpc.add_HealthServicer_to_server(checks, server)
        names = [_SERVICE, health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection(names, server)

        address = _listen(server, settings)
        # No collection should walk the libraries while a call waits, or run for every few results.
        gc.freeze()
        gc.set_threshold(20_000)
        server.start()
        if address:
            ready = json.dumps({"address": address, "pid": os.getpid()})
            print(ready if settings.json else f"listening on {address}", flush=True)
        _wait(dispatcher, settings.idle_seconds)

        checks.enter_graceful_shutdown()
        server.stop(_GRACE_SECONDS).wait()
        dispatcher.wait_until_idle(_GRACE_SECONDS)


def _listen(server: grpc.Server, settings: Settings) -> str | None:
    """Every server has the private socket, since no other can open its database."""
    address = None
    if settings.address:
        port = _bind(server, settings.address)
        address = f"{settings.address.rpartition(':')[0]}:{port}"
    settings.socket.unlink(missing_ok=True)
    mask = os.umask(0o177)
    try:
        _bind(server, f"unix:{quote(str(settings.socket))}")
    finally:
        os.umask(mask)
    return address


def _bind(server: grpc.Server, address: str) -> int:
    try:
        return server.add_insecure_port(address)
    except RuntimeError:
        raise StartError(f"cannot listen on {address}; is it in use?") from None


def _wait(dispatcher: Dispatcher, idle_seconds: float | None) -> None:
    while not dispatcher.stopping.wait(0.5):
        if idle_seconds is not None and dispatcher.idle_seconds() > idle_seconds:
            dispatcher.stopping.set()
