"""Protobuf definitions of the tcountdb service, with their generated stubs."""
