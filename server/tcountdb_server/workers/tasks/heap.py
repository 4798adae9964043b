"""Having glibc reuse large arrays. Elsewhere this does nothing.

It maps each array above 32 MiB afresh, and a pass over millions of gates makes several. Their page
faults cost a fifth of the time.
"""

import ctypes
import platform
from functools import cache
from typing import Final

_TRIM_THRESHOLD: Final = -1
_MMAP_THRESHOLD: Final = -3
_MMAP_MAX: Final = -4


@cache
def _glibc() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


class KeptHeap:
    """Freed memory stays with the process for as long as this object lives."""

    def __init__(self) -> None:
        if library := _glibc():
            library.mallopt(_MMAP_MAX, 0)
            library.mallopt(_TRIM_THRESHOLD, 2**31 - 1)

    def __del__(self) -> None:
        """Back to the highest thresholds that glibc would choose by itself."""
        if library := _glibc():
            library.mallopt(_MMAP_MAX, 2**16)
            library.mallopt(_MMAP_THRESHOLD, 2**25)
            library.mallopt(_TRIM_THRESHOLD, 2**26)
            library.malloc_trim(0)
