"""Running use cases for gRPC calls: deadlines, cancellation, progress and status codes."""

import logging
import math
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Final, TypeVar

import grpc

from tcountdb_compute.errors import CheckError, InputError, LimitError
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_server.calls import (
    Call,
    CancelledError,
    GrowthProgress,
    MissingExtraError,
    NotFoundError,
    Progress,
    RefusedError,
    StoppingError,
)
from tcountdb_server.workers import WorkerError
from tcountdb_storage.database import StorageError

_log = logging.getLogger(__name__)

_CODES: Final = (
    (LimitError, grpc.StatusCode.OUT_OF_RANGE),
    (InputError, grpc.StatusCode.INVALID_ARGUMENT),
    (NotFoundError, grpc.StatusCode.NOT_FOUND),
    (RefusedError, grpc.StatusCode.FAILED_PRECONDITION),
    (MissingExtraError, grpc.StatusCode.UNIMPLEMENTED),
    (CancelledError, grpc.StatusCode.CANCELLED),
    (StoppingError, grpc.StatusCode.UNAVAILABLE),
    (CheckError, grpc.StatusCode.INTERNAL),
    (StorageError, grpc.StatusCode.INTERNAL),
    (WorkerError, grpc.StatusCode.INTERNAL),
)
_LONGEST_MESSAGE: Final = 500  # a status travels in headers, which are small

Report = Progress | GrowthProgress
Result = TypeVar("Result")


class Dispatcher:
    """Also knows whether any use case is running, for the idle timer and for shutdown."""

    def __init__(self) -> None:
        self.stopping = threading.Event()
        self._changed = threading.Condition()
        self._running = 0
        self._last_active = time.monotonic()

    def idle_seconds(self) -> float:
        with self._changed:
            return 0.0 if self._running else time.monotonic() - self._last_active

    def wait_until_idle(self, seconds: float) -> None:
        with self._changed:
            self._changed.wait_for(lambda: self._running == 0, seconds)

    def unary(
        self, context: grpc.ServicerContext, use_case: Callable[[Call], Result], file_name: str = ""
    ) -> Result:
        with _as_status(context, file_name), self._active():
            return use_case(self._call(context, lambda _: None))

    def streaming(
        self, context: grpc.ServicerContext, use_case: Callable[[Call], Result], file_name: str = ""
    ) -> Iterator[pb.Progress | pb.GrowthProgress | Result]:
        """The use case has its own thread, so it can store its findings after the client leaves."""
        events: queue.SimpleQueue[Report | tuple[Result] | Exception] = queue.SimpleQueue()
        with _as_status(context, file_name):
            call = self._call(context, events.put)
        started = time.monotonic()

        def run() -> None:
            with self._active():
                try:
                    events.put((use_case(call),))
                except Exception as error:
                    if call.cancelled.is_set() and not isinstance(error, CancelledError):
                        _log.exception("a call failed after its client had left")
                    events.put(error)

        threading.Thread(target=run, daemon=True).start()
        while isinstance(event := events.get(), Progress | GrowthProgress):
            if isinstance(event, Progress):
                yield pb.Progress(**vars(event), seconds=time.monotonic() - started)
            else:
                yield pb.GrowthProgress(**vars(event))
        with _as_status(context, file_name):
            if isinstance(event, Exception):
                raise event
        yield event[0]

    def _call(self, context: grpc.ServicerContext, report: Callable[[Report], None]) -> Call:
        remaining = context.time_remaining()
        call = Call(
            report, self.stopping, math.inf if remaining is None else time.time() + remaining
        )
        if not context.add_callback(call.cancelled.set):
            call.cancelled.set()
        call.require_uninterrupted()
        return call

    @contextmanager
    def _active(self) -> Iterator[None]:
        with self._changed:
            self._running += 1
        try:
            yield
        finally:
            with self._changed:
                self._running -= 1
                self._last_active = time.monotonic()
                self._changed.notify_all()


@contextmanager
def _as_status(context: grpc.ServicerContext, file_name: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        code = next((code for kind, code in _CODES if isinstance(error, kind)), None)
        message = str(error)
        if isinstance(error, InputError) and message.startswith("line ") and file_name:
            message = f"{file_name}: {message}"
        elif isinstance(error, CheckError):
            message = f"the check failed: {message}"
        elif code is None:
            message = f"internal error: {error!r}"
        if code in (None, grpc.StatusCode.INTERNAL):
            _log.exception("a call failed")
        context.abort(
            code or grpc.StatusCode.INTERNAL, " ".join(message.split())[:_LONGEST_MESSAGE]
        )
