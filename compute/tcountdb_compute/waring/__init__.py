"""Signature tensors and searches for their Waring decompositions."""
