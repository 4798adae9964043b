"""What every use of DuckDB shares."""

import sys
from importlib.util import find_spec
from typing import Final

Settings = dict[str, str | bool | int | float | list[str]]

SETTINGS: Final[Settings] = {
    "autoinstall_known_extensions": False,
    # Left alone, DuckDB would cache every block of a large table that it has touched.
    "memory_limit": "512MB",
    # To try these, a checkpoint copies the strings of 122,880 rows, outside that limit.
    "disabled_compression_methods": "dictionary,fsst",
}

# DuckDB tries to import pandas for every parameter that it binds. Where pandas is absent, each try
# searches the whole path, which makes inserts ten times slower. This entry fails it at once.
if "pandas" not in sys.modules and find_spec("pandas") is None:
    sys.modules["pandas"] = None  # type: ignore[assignment]


def literal(text: object) -> str:
    """For the statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
