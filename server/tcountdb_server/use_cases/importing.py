"""Import: a published file, or an export of another database. All of it is checked first."""

from collections.abc import Mapping

from tcountdb_compute.errors import CheckError
from tcountdb_compute.formats.arrays import is_array_file
from tcountdb_compute.records.exchange import read_lines
from tcountdb_server.book.store import Standing
from tcountdb_server.calls import Backend, Call
from tcountdb_server.tasks import submissions
from tcountdb_server.use_cases.merging import Merge
from tcountdb_server.use_cases.submit import Outcome, admit, checked_credit


def import_file(
    backend: Backend,
    call: Call,
    file_name: str,
    content: bytes,
    companions: Mapping[str, bytes],
    credit: str,
) -> list[Outcome]:
    """A `credit` takes the place of a published format's own."""
    limits, credit = backend.limits, checked_credit(credit)
    backend = backend.for_input(content)
    if not is_array_file(content):
        return Merge(backend, call).run(backend.workers.run(read_lines, content))
    outcomes: list[Outcome] = []
    verdicts = backend.workers.run(submissions.published, file_name, content, companions, limits)
    for entry, verdict in verdicts:
        call.require_client()
        if isinstance(verdict, submissions.Examined):
            try:
                by = credit or entry.credit
                outcomes.append(admit(backend, entry.key, entry.name, verdict, entry.method, by))
                continue
            except CheckError as error:
                verdict = str(error)
        standing = Standing.REFUSED if verdict else Standing.SKIPPED
        reason = verdict or "it is one block of a split circuit"
        outcomes.append(Outcome(entry.key, standing, entry.name, reason=reason))
    return outcomes
