"""The processes that compute: their pools, the queue of searches, and their tasks."""
