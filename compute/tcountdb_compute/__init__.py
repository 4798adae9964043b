"""All mathematics and file formats of tcountdb. Nothing here knows gRPC or SQL."""
