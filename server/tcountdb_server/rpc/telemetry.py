"""What the server tells its operator: a log of JSON lines, and Prometheus metrics."""

import json
import logging
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Final

from tcountdb_server.settings import Address, StartError

if TYPE_CHECKING:
    from prometheus_client import Counter, Histogram

_log = logging.getLogger("tcountdb_server.calls")

_BUCKETS: Final = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.5, 1, 5, 15, 60, 600)


def start_logging(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines())
    logging.getLogger().addHandler(handler)
    logging.getLogger("tcountdb_server").setLevel(level.upper())


class _JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line)


class Telemetry:
    """Counts nothing, and does not load Prometheus, until `publish` is called."""

    def __init__(self) -> None:
        self._meters: tuple[Counter, Histogram] | None = None

    def record(self, method: str, status: str, seconds: float, peer: str) -> None:
        if self._meters:
            self._meters[0].labels(method, status).inc()
            self._meters[1].labels(method).observe(seconds)
        if _log.isEnabledFor(logging.INFO):
            fields = {
                "method": method,
                "status": status,
                "seconds": round(seconds, 6),
                "peer": peer,
            }
            _log.info("call", extra={"fields": fields})

    def publish(
        self, address: Address, gauges: Mapping[str, tuple[str, Callable[[], float]]]
    ) -> Address:
        """Serve /metrics. Each gauge has a description, and a function that reads it."""
        from prometheus_client import Counter, Gauge, Histogram, start_http_server

        self._meters = (
            Counter("tcountdb_calls", "Finished calls", ["method", "status"]),
            Histogram("tcountdb_call_seconds", "Time of a call", ["method"], buckets=_BUCKETS),
        )
        for name, (description, read) in gauges.items():
            Gauge(f"tcountdb_{name}", description).set_function(read)
        try:
            server, _ = start_http_server(address.port, address.host.strip("[]"))
        except OSError as error:
            raise StartError(f"cannot serve metrics on {address}: {error.strerror}") from None
        return Address(address.host, server.server_port)
