"""Generate: a circuit of one of the benchmark families."""

from tcountdb_compute.formats.circuits.files import CircuitFormat
from tcountdb_compute.records.families import patterns
from tcountdb_server.calls import Backend, NotFoundError
from tcountdb_server.workers.tasks import families


def generate(
    backend: Backend, name: str, polynomial: str, wanted: CircuitFormat | None
) -> families.Generated:
    file_format = wanted or CircuitFormat.QASM2
    made = backend.workers.run(families.generated, name, polynomial, file_format, backend.limits)
    if made is None:
        raise NotFoundError(f"no generator makes '{name}'; the names are {', '.join(patterns())}")
    return made
