"""Alembic revisions of the database, applied whenever it is opened."""

from pathlib import Path

FOLDER = Path(__file__).parent


def known_revisions() -> list[str]:
    """Oldest first. Read from the file names, because importing Alembic slows every start."""
    return sorted(path.name[1:5] for path in (FOLDER / "versions").glob("v[0-9]*.py"))
