"""The Python client."""

import os
from collections.abc import Callable, Iterable
from typing import Any, Literal, Self, TypeVar

import grpc

from tcountdb import messages, results
from tcountdb.batch import Batch
from tcountdb.connection import Connection
from tcountdb.errors import InputError, ServerError
from tcountdb.messages import FileLike
from tcountdb.open_line import OpenLine
from tcountdb.unitaries import UnitaryLike, fill
from tcountdb_proto.v1 import tcountdb_pb2 as pb

OnProgress = Callable[[results.Progress], None]
Response = TypeVar("Response", pb.OptimizeResponse, pb.DecomposeResponse, pb.GrowTableResponse)
Event = TypeVar("Event")


class Client:
    """Talks to `server` (host:port), or else to a private server that keeps its data in `home`.

    The two default to TCOUNTDB_SERVER and TCOUNTDB_HOME. Threads may share a client. Calls raise
    subclasses of TCountDBError.
    """

    def __init__(
        self, server: str | None = None, *, home: str | os.PathLike[str] | None = None
    ) -> None:
        self._connection = Connection(server, home)
        self._line = OpenLine()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connection. The server goes on running."""
        self._line.close()
        self._connection.close()

    def optimize(
        self,
        circuit: FileLike,
        *,
        cost: str = "t",
        ancillas: int | Literal["unlimited"] = 0,
        time: float | None = None,
        seed: int = 0,
        fresh: bool = False,
        method: str | None = None,
        policy: FileLike | None = None,
        format: results.Format | None = None,
        name: str | None = None,
        timeout: float | None = None,
        on_progress: OnProgress | None = None,
    ) -> results.CircuitResult:
        """Lower the cost of a circuit, given as a path, as text or as bytes.

        `time` is the most seconds to search, by default 10. Under a `timeout` the search stops
        early enough to answer. An exception from `on_progress` cancels the call.
        """
        request = pb.OptimizeRequest(
            circuit=messages.file_message(circuit, name),
            search=messages.search_message(cost, time, seed, fresh, method, policy),
            output_format=messages.choice(format, messages.FORMATS, "format"),
        )
        if ancillas == "unlimited":
            request.unlimited_ancillas = True
        elif isinstance(ancillas, int) and ancillas >= 0:
            request.max_ancillas = min(ancillas, 2**32 - 1)
        else:
            raise InputError(f"ancillas must be a whole number or 'unlimited', not '{ancillas}'")
        response = self._connection.call(
            lambda stub: _follow(
                stub.Optimize(request, timeout=timeout), messages.progress_from, on_progress
            )
        )
        return messages.circuit_from(response.result)

    def decompose(
        self,
        tensor: FileLike,
        *,
        cost: str = "t",
        time: float | None = None,
        seed: int = 0,
        fresh: bool = False,
        method: str | None = None,
        policy: FileLike | None = None,
        layout: str | None = None,
        key: str | None = None,
        name: str | None = None,
        timeout: float | None = None,
        on_progress: OnProgress | None = None,
    ) -> results.DecompositionResult:
        """Decompose a tensor, given as the path or the bytes of a .npy or .npz file.

        `layout` says how to read an ambiguous array, and `key` picks one from an archive.
        """
        request = pb.DecomposeRequest(
            tensor=messages.file_message(tensor, name),
            search=messages.search_message(cost, time, seed, fresh, method, policy),
            layout=messages.choice(layout, messages.LAYOUTS, "layout"),
            key=key or "",
        )
        response = self._connection.call(
            lambda stub: _follow(
                stub.Decompose(request, timeout=timeout), messages.progress_from, on_progress
            )
        )
        return messages.decomposition_from(response.result)

    def synth(
        self,
        unitary: UnitaryLike,
        *,
        time: float | None = None,
        fresh: bool = False,
        method: str | None = None,
        root: UnitaryLike | None = None,
        big_endian: bool = False,
        tolerance: float | None = None,
        format: results.Format | None = None,
        timeout: float | None = None,
    ) -> results.SynthResult:
        """The circuit with fewest T gates for a circuit or a matrix on one or two qubits."""
        batch = pb.SynthBatchRequest(options=messages.synth_options(time, fresh, method, format))
        fill(batch.unitaries.add(), unitary, big_endian, tolerance)
        if root is None and timeout is None:
            result = self._connection.call(lambda stub: self._line.ask(stub, batch))
            if result is not None:
                return messages.synth_from(result)
        request = pb.SynthRequest(unitary=batch.unitaries[0], options=batch.options)
        if root is not None:
            fill(request.root, root, big_endian, tolerance)
        response = self._connection.call(lambda stub: stub.Synth(request, timeout=timeout))
        return messages.synth_from(response.result)

    def synth_many(
        self,
        unitaries: Iterable[UnitaryLike],
        *,
        time: float | None = None,
        fresh: bool = False,
        method: str | None = None,
        big_endian: bool = False,
        tolerance: float | None = None,
        format: results.Format | None = None,
        timeout: float | None = None,
    ) -> list[results.SynthResult | InputError]:
        """`synth` for each, in one stream. A refused unitary has its error in its place."""
        batch = Batch(
            unitaries, messages.synth_options(time, fresh, method, format), big_endian, tolerance
        )
        return self._connection.call(lambda stub: batch.run(stub, timeout))

    def grow_table(
        self, depth: int, *, on_progress: Callable[[results.GrowthProgress], None] | None = None
    ) -> tuple[int, ...]:
        """Grow the two-qubit table to this T-count. Returns the size of each complete layer."""
        if not 0 <= depth < 2**32:
            raise InputError(f"the depth must be 0 or more, not {depth}")
        request = pb.GrowTableRequest(depth=depth)
        response = self._connection.call(
            lambda stub: _follow(stub.GrowTable(request), messages.growth_from, on_progress),
            repeat=False,
        )
        return tuple(response.result.classes)

    def records(self, *, cost: str = "t") -> list[results.Record]:
        """The best result for each circuit and tensor that the server has been sent."""
        request = pb.BestRequest(cost=messages.choice(cost, messages.COSTS, "cost"))
        response = self._connection.call(lambda stub: stub.Best(request))
        return [messages.record_from(record) for record in response.records]

    def best(
        self,
        name: str,
        *,
        cost: str = "t",
        witness: bool = False,
        format: results.Format | None = None,
    ) -> results.Best:
        """The best result for a name or a hash, and with `witness` its circuit or parities."""
        if not name:
            raise InputError("the name is empty")
        request = pb.BestRequest(
            name=name,
            cost=messages.choice(cost, messages.COSTS, "cost"),
            with_witness=witness,
            output_format=messages.choice(format, messages.FORMATS, "format"),
        )
        return messages.best_from(self._connection.call(lambda stub: stub.Best(request)))

    def verify(self) -> results.Verdict:
        """Replay every stored proof."""
        response = self._connection.call(lambda stub: stub.Verify(pb.VerifyRequest()))
        return messages.verdict_from(response)

    def status(self) -> results.Status:
        response = self._connection.call(lambda stub: stub.Status(pb.StatusRequest()))
        return messages.status_from(response)

    def stop(self) -> bool:
        """Stop the server. False if it is the private one and was not running."""
        self._line.close()
        return self._connection.stop_server()


def _follow(
    stream: "grpc._CallIterator[Response]",
    convert: Callable[[Any], Event],
    on_progress: Callable[[Event], None] | None,
) -> Response:
    """The response that holds the result."""
    try:
        for response in stream:
            if response.HasField("result"):
                return response
            if on_progress and response.HasField("progress"):
                on_progress(convert(response.progress))
    finally:
        stream.cancel()
    raise ServerError("the server ended the call without a result")
