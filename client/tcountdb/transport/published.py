"""Finding the files to import in a copy of a published repository."""

import re
from pathlib import Path
from typing import Final

# These hold what the decompositions beside them are of.
_COMPANION_FOLDERS: Final = ("tensors", "transform")
_SUFFIXES: Final = (".npy", ".npz", ".jsonl")


def files_under(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files = (
        file for file in path.rglob("*") if file.suffix.lower() in _SUFFIXES and file.is_file()
    )
    return sorted(file for file in files if file.parent.name not in _COMPANION_FOLDERS)


def companions_of(path: Path) -> dict[str, Path]:
    """The tensor and the change of basis of one of polytof's files, under the server's names."""
    match = re.match(r"(\d{4})-", path.name)
    names = [f"{folder}/{match[1]}.npy" for folder in _COMPANION_FOLDERS] if match else []
    paths = {name: path.absolute().parent.parent / name for name in names}
    return {name: companion for name, companion in paths.items() if companion.is_file()}
