import duckdb
import pytest
from sqlalchemy import text

import tcountdb_migrations
from tcountdb_storage import tables
from tcountdb_storage.database import Database, StorageError
from tcountdb_storage.inputs import CIRCUIT, Input, input_named, remember_input


@pytest.fixture
def path(tmp_path):
    return tmp_path / "odd name#%.duckdb"


def test_migrations_build_the_schema_of_the_tables(path):
    database = Database(path)
    with database.reading() as connection:
        revision = connection.execute(text("SELECT version_num FROM alembic_version")).scalar()
        for table in tables.metadata.sorted_tables:
            found = connection.execute(text(f"DESCRIBE {table.name}")).all()
            assert [(c[0], c[2] == "YES") for c in found] == [(c.name, c.nullable) for c in table.c]
    database.close()
    assert revision == tcountdb_migrations.known_revisions()[-1]
    assert path.exists()


def test_names_stay_text_and_survive_reopening(path):
    hostile = Input("x'); DROP TABLE inputs; --", CIRCUIT, "ab", 1, b"\0\xff")
    database = Database(path)
    for _ in range(2):
        with database.writing() as connection:
            remember_input(connection, hostile)
    database.close()
    database = Database(path)
    with database.reading() as connection:
        assert input_named(connection, hostile.name.lower()) == hostile
    assert database.count(tables.inputs) == 1
    database.close()


def test_a_failed_transaction_leaves_nothing(path):
    database = Database(path)
    with pytest.raises(StorageError, match="nowhere"), database.writing() as connection:
        remember_input(connection, Input("a", CIRCUIT, "ab", 1, b""))
        connection.execute(text("SELECT * FROM nowhere"))
    assert database.count(tables.inputs) == 0
    database.close()


def test_a_newer_format_is_refused_untouched(path):
    Database(path).close()
    with duckdb.connect(path) as connection:
        connection.execute("UPDATE alembic_version SET version_num = '9999'")
    before = path.read_bytes()
    with pytest.raises(StorageError, match="newer tcountdb"):
        Database(path)
    assert path.read_bytes() == before


def test_a_file_that_is_no_database_is_refused_untouched(path):
    path.write_bytes(b"notes" * 5000)
    with pytest.raises(StorageError, match="not a valid DuckDB"):
        Database(path)
    assert path.read_bytes() == b"notes" * 5000


def test_a_footprint_is_outdated_by_writes_about_what_it_read(tmp_path):
    database = Database(tmp_path / "changes.duckdb")

    def traced(about):
        with database.changes.tracing() as footprint, database.reading(about):
            return footprint

    footprints = [traced(["a"]), traced(["b", "c"]), traced(None)]
    for about, current in [(["c"], [True, False, False]), (None, [False] * 3)]:
        with database.writing(about):
            pass
        assert list(map(database.changes.is_current, footprints)) == current
    database.close()
