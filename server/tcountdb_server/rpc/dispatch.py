"""Running use cases for gRPC calls: deadlines, cancellation, progress and status codes."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Final, TypeVar

import grpc

from tcountdb_compute.errors import CheckError, InputError, LimitError
from tcountdb_proto.conventions import FULL_TIME
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_server.calls import (
    Call,
    CancelledError,
    ForbiddenError,
    GrowthProgress,
    MissingExtraError,
    NotFoundError,
    Progress,
    RefusedError,
    StoppingError,
)
from tcountdb_server.data_folder import DataFolder
from tcountdb_server.rpc.access import CALLER
from tcountdb_server.rpc.telemetry import Telemetry
from tcountdb_server.search.language_model import ModelError
from tcountdb_server.workers.pool import WorkerError
from tcountdb_server.workers.search_queue import BusyError, SearchQueue
from tcountdb_storage.database import StorageError

_log = logging.getLogger(__name__)

_CODES: Final = (
    (LimitError, grpc.StatusCode.OUT_OF_RANGE),
    (InputError, grpc.StatusCode.INVALID_ARGUMENT),
    (NotFoundError, grpc.StatusCode.NOT_FOUND),
    (RefusedError, grpc.StatusCode.FAILED_PRECONDITION),
    (ForbiddenError, grpc.StatusCode.PERMISSION_DENIED),
    (BusyError, grpc.StatusCode.RESOURCE_EXHAUSTED),
    (MissingExtraError, grpc.StatusCode.UNIMPLEMENTED),
    (CancelledError, grpc.StatusCode.CANCELLED),
    (StoppingError, grpc.StatusCode.UNAVAILABLE),
    (CheckError, grpc.StatusCode.INTERNAL),
    (StorageError, grpc.StatusCode.INTERNAL),
    (WorkerError, grpc.StatusCode.INTERNAL),
    (ModelError, grpc.StatusCode.INTERNAL),
    (OSError, grpc.StatusCode.INTERNAL),
)
_LONGEST_MESSAGE: Final = 500  # a status travels in headers, which are small
_CANCELLED: Final[ContextVar[threading.Event]] = ContextVar("cancelled")

Report = Progress | GrowthProgress
Result = TypeVar("Result")


class Dispatcher:
    """Also knows whether any use case is running, for the idle timer and for shutdown."""

    def __init__(self, searches: SearchQueue, telemetry: Telemetry, folder: DataFolder) -> None:
        self.stopping = threading.Event()
        self.running = 0
        self._searches = searches
        self._telemetry = telemetry
        self._folder = folder
        self._changed = threading.Condition()
        self._last_active = time.monotonic()

    def stop_if_idle(self, seconds: float = 0.0) -> bool:
        """Stop if nothing has run for this long. No use case can begin in between."""
        with self._changed:
            if not self.running and time.monotonic() - self._last_active >= seconds:
                self.stopping.set()
            return self.stopping.is_set()

    def wait_until_idle(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self.running == 0, seconds)

    def unary(
        self, context: grpc.ServicerContext, use_case: Callable[[Call], Result], file_name: str = ""
    ) -> Result:
        with self._answering(context, file_name):
            call = self._call(context, lambda _: None)
            with self._active(call):
                return use_case(call)

    def streaming(
        self, context: grpc.ServicerContext, use_case: Callable[[Call], Result], file_name: str = ""
    ) -> Iterator[pb.Progress | pb.GrowthProgress | Result]:
        """The use case has its own thread, so it can store its findings after the client leaves."""
        events: queue.SimpleQueue[Report | tuple[Result] | Exception] = queue.SimpleQueue()
        started = time.monotonic()

        def run(call: Call) -> None:
            outcome: tuple[Result] | Exception
            try:
                with self._active(call):
                    outcome = (use_case(call),)
            except Exception as error:
                if call.cancelled.is_set() and not isinstance(error, CancelledError):
                    _log.exception("a call failed after its client had left")
                outcome = error
            events.put(outcome)

        with self._answering(context, file_name):
            call = self._call(context, events.put)
            threading.Thread(target=run, args=[call], daemon=True).start()
            while isinstance(event := events.get(), Progress | GrowthProgress):
                if isinstance(event, Progress):
                    yield pb.Progress(**vars(event), seconds=time.monotonic() - started)
                else:
                    yield pb.GrowthProgress(**vars(event))
            if isinstance(event, Exception):
                raise event
        yield event[0]

    def pulled(
        self, context: grpc.ServicerContext, use_case: Callable[[], Iterator[Result]]
    ) -> Iterator[Result]:
        """For a use case that goes on only as fast as the client takes its results."""
        with self._answering(context, ""), self._active(self._call(context, lambda _: None)):
            yield from use_case()

    def _call(self, context: grpc.ServicerContext, report: Callable[[Report], None]) -> Call:
        remaining = context.time_remaining()
        has_full_time = remaining is None or FULL_TIME in context.invocation_metadata()
        deadline = math.inf if has_full_time else time.time() + remaining
        return Call(report, self.stopping, CALLER.get().role, deadline, _cancellation(context))

    @contextmanager
    def _active(self, call: Call) -> Iterator[None]:
        """Nothing is answered from a database that has lost its file, or stored in one."""
        self._folder.exit_if_lost()
        with self._changed:
            call.require_uninterrupted()
            self.running += 1
        try:
            yield
        finally:
            self._folder.exit_if_lost()
            self._searches.leave(call)
            with self._changed:
                self.running -= 1
                self._last_active = time.monotonic()
                self._changed.notify_all()

    @contextmanager
    def _answering(self, context: grpc.ServicerContext, file_name: str) -> Iterator[None]:
        """Turn an error into a status, and record how the call ended."""
        method, peer, started = CALLER.get().method, context.peer(), time.monotonic()
        code = grpc.StatusCode.CANCELLED  # gRPC just drops a stream whose client has left
        try:
            yield
            code = grpc.StatusCode.OK
        except Exception as error:
            code, message = _status_of(error, file_name)
            if code is grpc.StatusCode.INTERNAL:
                _log.exception("a call failed")
            context.abort(code, " ".join(message.split())[:_LONGEST_MESSAGE])
        finally:
            self._telemetry.record(method, code.name, time.monotonic() - started, peer)


def _cancellation(context: grpc.ServicerContext) -> threading.Event:
    """One for a whole RPC, since a batch stream would pile up a callback for each request."""
    if (cancelled := _CANCELLED.get(None)) is None:
        _CANCELLED.set(cancelled := threading.Event())
        if not context.add_callback(cancelled.set):
            cancelled.set()
    return cancelled


def _status_of(error: Exception, file_name: str) -> tuple[grpc.StatusCode, str]:
    code = next((code for kind, code in _CODES if isinstance(error, kind)), None)
    if code is None:
        return grpc.StatusCode.INTERNAL, f"internal error: {error!r}"
    if isinstance(error, InputError) and str(error).startswith("line ") and file_name:
        return code, f"{file_name}: {error}"
    return code, f"the check failed: {error}" if isinstance(error, CheckError) else str(error)
