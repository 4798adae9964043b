"""Bit vectors and linear algebra over GF(2)."""
