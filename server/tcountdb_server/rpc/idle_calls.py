"""Keeping calls that only wait for their clients from taking all of the server's threads."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, Final

import grpc

MOST_IDLE_CALLS: Final = 512


class IdleCalls(grpc.ServerInterceptor):
    """A call is idle while its client sends no request or takes no response.

    One too many cancels the call that has been idle longest. gRPC would wait for a single request
    where no handler sees it, so every method is served as one that takes a stream of requests.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._reading: set[grpc.ServicerContext] = set()
        self._since: dict[grpc.ServicerContext, float] = {}  # the longest idle first

    def intercept_service(
        self, continuation: Callable[[grpc.HandlerCallDetails], Any], details: Any
    ) -> Any:
        if (handler := continuation(details)) is None:
            return None
        inner = (
            handler.unary_unary
            or handler.unary_stream
            or handler.stream_unary
            or handler.stream_stream
        )
        has_callback = getattr(inner, "experimental_non_blocking", False)  # as the health watch

        def behave(stream: Iterator[Any], context: grpc.ServicerContext, *callback: Any) -> Any:
            requests = self._requests(stream, context)
            given = requests if handler.request_streaming else next(requests, None)
            if given is None:
                context.abort(grpc.StatusCode.UNIMPLEMENTED, "the call has no request")
            answer = inner(given, context, *callback)
            is_pulled = handler.response_streaming and not has_callback
            return self._responses(answer, context) if is_pulled else answer

        vars(behave)["experimental_non_blocking"] = has_callback
        codecs = handler.request_deserializer, handler.response_serializer
        if handler.response_streaming:
            return grpc.stream_stream_rpc_method_handler(behave, *codecs)
        return grpc.stream_unary_rpc_method_handler(behave, *codecs)

    def cancel_silent(self, seconds: float) -> None:
        """Cancel the calls that have waited this long for a request."""
        with self._lock:
            limit = time.monotonic() - seconds
            silent = [call for call in self._reading if self._since.get(call, limit) < limit]
        for call in silent:
            call.cancel()

    def _requests(self, stream: Iterator[Any], call: grpc.ServicerContext) -> Iterator[Any]:
        while True:
            self._enter(call, is_reading=True)
            try:
                request = next(stream, None)
            finally:
                self._leave(call)
            if request is None:
                return
            yield request

    def _responses(self, stream: Iterator[Any], call: grpc.ServicerContext) -> Iterator[Any]:
        for response in stream:
            self._enter(call, is_reading=False)
            try:
                yield response
            finally:
                self._leave(call)

    def _enter(self, call: grpc.ServicerContext, is_reading: bool) -> None:
        with self._lock:
            self._since[call] = time.monotonic()
            if is_reading:
                self._reading.add(call)
            if len(self._since) <= MOST_IDLE_CALLS:
                return
            longest = next(iter(self._since))
            del self._since[longest]
        longest.cancel()

    def _leave(self, call: grpc.ServicerContext) -> None:
        with self._lock:
            self._since.pop(call, None)
            self._reading.discard(call)
