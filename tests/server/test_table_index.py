from tcountdb_compute.two_qubit.classes import steps_of
from tcountdb_compute.two_qubit.layers import ORIGIN
from tcountdb_server.book import table_index
from tcountdb_server.use_cases.grow_table import start_table
from tcountdb_storage.database import Database
from tcountdb_storage.layers import read_classes
from tcountdb_storage.tables import table_classes


def test_layers_too_large_for_memory_are_asked_through_sql(tmp_path, monkeypatch):
    monkeypatch.setattr(table_index, "_MOST_IN_MEMORY", 400)
    database = Database(tmp_path / "table.duckdb")
    start_table(database)
    index = table_index.TableIndex(database)
    assert index.table().depth == 6
    for depth in (6, 7, 8):
        with database.reading() as connection:
            _, paths = read_classes(connection, table_classes, depth, 0, 2**40)
        for path in paths[:: len(paths) // 10].tolist():
            matrix = ORIGIN.after(steps_of(path))
            word = index.word_of(matrix)
            assert len(word) == depth
            assert matrix.after(word).as_permutation() >= 0
    database.close()
