"""Sharing the time of one search among the methods."""
