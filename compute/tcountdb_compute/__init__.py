"""All mathematics and file formats of tcountdb. Nothing here knows gRPC or SQL."""

from importlib.util import find_spec


def is_compiled() -> bool:
    """Whether the kernels run as extension modules. The searches need that."""
    spec = find_spec("tcountdb_compute.waring.descent")
    return spec is not None and not (spec.origin or ".py").endswith(".py")
