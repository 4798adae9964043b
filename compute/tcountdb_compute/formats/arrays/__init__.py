"""Matrices and tensors."""
