"""Circuits as users write them, and the small gate set that the compiler works in."""
