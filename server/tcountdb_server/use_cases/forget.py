"""Forget: remove users' inputs, with their circuits and proofs."""

from collections.abc import Sequence

from tcountdb_compute.errors import InputError
from tcountdb_server.book.names import selection_of
from tcountdb_server.calls import Backend
from tcountdb_storage import forgetting


def forget(backend: Backend, names: Sequence[str], everything: bool) -> forgetting.Forgotten:
    if bool(names) == everything:
        raise InputError("give either the names to forget, or --all")
    selections = [selection_of(backend, name) for name in names]
    with backend.database.erasing() as connection:
        if everything:
            return forgetting.forget_all(connection)
        return forgetting.forget(connection, selections)
