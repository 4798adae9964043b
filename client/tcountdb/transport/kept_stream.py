"""A batch stream kept open between single calls. Setting up a call costs more than a table hit."""

import queue
import threading
from collections.abc import Iterator
from typing import Final, cast

import grpc

from tcountdb.transport.connection import StubWithOptions
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_proto.v1.tcountdb_pb2_grpc import TCountDBStub

# An open stream holds a thread of the server and delays its stop, so it does not idle for long.
_IDLE_SECONDS: Final = 0.5


class KeptStream:
    """Only a short cut: whatever goes wrong here is left for an ordinary call to report."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._requests: queue.SimpleQueue[pb.SynthBatchRequest] = queue.SimpleQueue()
        self._responses: grpc._CallIterator[pb.SynthBatchResponse] | None = None

    def ask(self, stub: TCountDBStub, request: pb.SynthBatchRequest) -> pb.SynthResult | None:
        if cast(StubWithOptions, stub).deadline is not None:
            return None  # it would hold for the whole stream
        if not self._lock.acquire(blocking=False):
            return None
        response = None
        try:
            if self._responses is None:
                self._requests = queue.SimpleQueue()
                self._responses = stub.SynthBatch(_until_idle(self._requests))
            self._requests.put(request)
            response = next(self._responses, None)
        except grpc.RpcError:
            return None
        finally:
            if response is None:
                self.close()
            self._lock.release()
        outcome = response.outcomes[0] if response else None
        return outcome.result if outcome and outcome.HasField("result") else None

    def close(self) -> None:
        if self._responses is not None:
            self._responses.cancel()
        self._responses = None


def _until_idle(
    requests: queue.SimpleQueue[pb.SynthBatchRequest],
) -> Iterator[pb.SynthBatchRequest]:
    while True:
        try:
            yield requests.get(timeout=_IDLE_SECONDS)
        except queue.Empty:
            return
