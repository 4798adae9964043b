"""Tables and repositories on DuckDB."""
