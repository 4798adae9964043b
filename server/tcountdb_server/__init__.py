"""The tcountdb server: gRPC handlers, use cases and the worker pool."""
