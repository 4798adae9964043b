"""The passes of `optimize`, and their order."""
