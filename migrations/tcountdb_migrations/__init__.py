"""Alembic revisions of the database, applied whenever it is opened."""
