"""The checker. It imports no optimiser, so a fault in a search cannot vouch for itself."""
