"""Writing a file whole or not at all, since it may be the input or the last good backup."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from tcountdb.errors import InputError


@contextmanager
def replacing(output: Path) -> Iterator[BinaryIO]:
    path = output.resolve()
    draft = path.with_name(f".tcountdb-{os.getpid()}-{threading.get_ident()}.tmp")
    try:
        if path.exists() and not path.is_file():  # such as /dev/null, which must stay what it is
            with path.open("wb") as file:
                yield file
            return
        with draft.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            draft.chmod(path.stat().st_mode)
        draft.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {output}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
