"""What all offline growth shares."""

from tcountdb_server.calls import Call, StoppingError


def require_unstopped(call: Call) -> None:
    """A look-up that is stopped still has its answer, but a growth has not done its job."""
    call.require_client()
    if call.stopping.is_set():
        raise StoppingError("it was stopped before the work was done; what it found is stored")
