"""Decompositions into T, CS and CCZ gates, and searches for those with fewest Toffolis."""
