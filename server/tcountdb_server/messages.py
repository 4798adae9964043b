"""Between protobuf messages and the values of the use cases."""

import math
from pathlib import PurePath
from typing import Final, TypeVar

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits import CircuitFormat
from tcountdb_compute.formats.tensors import Layout
from tcountdb_compute.gf2.packing import pack
from tcountdb_compute.limits import Limits
from tcountdb_compute.waring.walker import Method
from tcountdb_proto.v1 import tcountdb_pb2 as pb
from tcountdb_server.calls import Counts, Options
from tcountdb_server.use_cases.best import Record
from tcountdb_server.use_cases.decompose import Decomposed
from tcountdb_server.use_cases.optimize import Optimized
from tcountdb_storage.inputs import CIRCUIT

DEFAULT_SECONDS: Final = 10.0

FORMATS: Final = {f: pb.CircuitFormat.Value(f"CIRCUIT_FORMAT_{f.name}") for f in CircuitFormat}
_LAYOUTS: Final = {each: pb.TensorLayout.Value(f"TENSOR_LAYOUT_{each.name}") for each in Layout}

Choice = TypeVar("Choice")
Number = TypeVar("Number", bound=int)


def options_from(search: pb.SearchOptions, limits: Limits) -> Options:
    require_t_cost(search.cost)
    seconds = seconds_from(search, limits)
    methods = {method.value: method for method in Method}
    if search.method and search.method not in methods:
        raise InputError(f"unknown method '{search.method}'; the methods are {', '.join(methods)}")
    return Options(seconds, search.seed, search.fresh, methods.get(search.method, Method.DRIFT))


def seconds_from(options: pb.SearchOptions | pb.SynthOptions, limits: Limits) -> float:
    if not options.HasField("seconds"):
        return min(DEFAULT_SECONDS, limits.search_seconds)
    if math.isnan(options.seconds) or options.seconds < 0:
        raise InputError(f"the search time must be 0 or more seconds, not {options.seconds}")
    limits.check_search_seconds(options.seconds)
    return options.seconds


def require_t_cost(cost: int) -> None:
    if cost not in (pb.COST_MODEL_UNSPECIFIED, pb.COST_MODEL_T):
        raise InputError(f"this server does not know cost model {cost}")


def format_from(number: int) -> CircuitFormat | None:
    return _choice(number, FORMATS, "circuit format")


def layout_from(number: int) -> Layout | None:
    return _choice(number, _LAYOUTS, "tensor layout")


def _choice(number: int, numbers: dict[Choice, Number], what: str) -> Choice | None:
    found = [choice for choice, known in numbers.items() if known == number]
    if number and not found:
        raise InputError(f"this server does not know {what} {number}")
    return found[0] if found else None


def record_name(file: pb.File) -> str:
    return PurePath(file.name).stem


def counts_message(counts: Counts) -> pb.Counts:
    return pb.Counts(
        t_count=counts.t_count,
        toffoli_count=counts.toffoli_count,
        lower_bound=counts.lower_bound,
        optimal=counts.t_count == counts.lower_bound,
        verified=True,  # a result that the checker rejects is an error, and is never stored
        source=pb.SOURCE_DATABASE if counts.from_database else pb.SOURCE_SEARCH,
    )


def circuit_message(result: Optimized) -> pb.CircuitResult:
    return pb.CircuitResult(
        counts=counts_message(result.counts),
        circuit=result.written.text,
        format=FORMATS[result.written.format],
        input_t_count=result.input_t_count,
        qubits=result.stored.qubits,
        ancillas=result.stored.ancillas,
        two_qubit_gates=result.written.two_qubit_gates,
        global_phase=result.written.global_phase,
        warnings=result.warnings,
    )


def decomposition_message(result: Decomposed) -> pb.DecompositionResult:
    return pb.DecompositionResult(
        counts=counts_message(result.counts),
        parities=matrix_message(result.parities, result.width),
        target=result.target.hash,
        dimension=result.target.dimension,
    )


def matrix_message(rows: list[int], columns: int) -> pb.BitMatrix:
    return pb.BitMatrix(columns=columns, rows=[pack([row], columns) for row in rows])


def record_message(record: Record) -> pb.Record:
    message = pb.Record(
        name=record.name,
        kind=pb.RECORD_KIND_CIRCUIT if record.kind == CIRCUIT else pb.RECORD_KIND_TENSOR,
        hash=record.hash,
        counts=counts_message(record.counts),
        qubits=record.qubits,
        ancillas=record.ancillas,
        method=record.method,
    )
    message.found.FromDatetime(record.found)
    return message
