"""The record book: its catalogue, the forms under which tensors are found, and published files."""
