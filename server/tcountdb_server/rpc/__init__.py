"""Everything that knows gRPC: serving, handlers, access, messages and metrics."""
