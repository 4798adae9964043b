"""The record book: decompositions on their way into and out of the database."""
