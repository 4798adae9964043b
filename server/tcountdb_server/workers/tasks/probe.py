"""What the server asks a worker of a cluster before it gives it work."""

import time

from tcountdb_compute import is_compiled
from tcountdb_proto import __version__


def describe_worker() -> tuple[str, bool, float]:
    return __version__, is_compiled(), time.time()
