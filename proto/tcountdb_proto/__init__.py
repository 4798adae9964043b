"""Protobuf definitions of the tcountdb service, with their generated stubs."""

# The version of the whole distribution. It lives here because client and server both import this.
__version__ = "0.2.0"
