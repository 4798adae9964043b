"""AlphaTensor-Quantum (Ruiz et al.) at the scale of one machine.

Only `network` and the modules that use it need JAX, and only workers import those.
"""

import os
from importlib.util import find_spec
from typing import Final

LARGEST_DIMENSION: Final = 24  # attention takes its cube

# Each worker has one core.
os.environ.setdefault("JAX_PLATFORMS", "cpu")
os.environ.setdefault("NPROC", "1")


def has_jax() -> bool:
    return all(map(find_spec, ("jax", "optax")))
