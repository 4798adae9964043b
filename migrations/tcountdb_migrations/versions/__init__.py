"""One module a format version, named by its number."""
