"""Many unitaries over one stream."""

from collections.abc import Iterable, Iterator
from typing import Final

from tcountdb.errors import InputError
from tcountdb.results import SynthResult
from tcountdb.transport import messages
from tcountdb.unitaries import Reading, UnitaryLike, fill
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_proto.v1.tcountdb_pb2_grpc import TCountDBStub

_PER_MESSAGE: Final = 256


class Batch:
    """Encodes later unitaries while the server works on earlier ones."""

    def __init__(
        self, unitaries: Iterable[UnitaryLike], options: pb.SynthOptions, reading: Reading
    ) -> None:
        self._unitaries = list(unitaries)
        self._options = options
        self._reading = reading
        self._refused: dict[int, InputError] = {}

    def run(self, stub: TCountDBStub) -> list[SynthResult | InputError]:
        answers: list[SynthResult | InputError] = []
        stream = stub.SynthBatch(self._requests())
        try:
            for response in stream:
                for outcome in response.outcomes:
                    if outcome.HasField("result"):
                        answers.append(messages.synth_from(outcome.result))
                    else:
                        answers.append(
                            self._refused.get(len(answers)) or InputError(outcome.input_error)
                        )
        finally:
            stream.cancel()
        return answers

    def _requests(self) -> Iterator[pb.SynthBatchRequest]:
        for start in range(0, len(self._unitaries), _PER_MESSAGE):
            request = pb.SynthBatchRequest(options=self._options)
            for index, given in enumerate(self._unitaries[start : start + _PER_MESSAGE], start):
                message = request.unitaries.add()
                try:
                    fill(message, given, self._reading)
                except InputError as error:
                    message.Clear()  # it holds the place, and the server refuses it
                    self._refused[index] = error
            yield request
