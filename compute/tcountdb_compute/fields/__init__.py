"""Multiplication in finite fields: recognised in any basis, and composed of smaller products."""
