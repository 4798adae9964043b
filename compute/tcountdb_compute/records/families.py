"""The circuit that a name such as tof_5 or gf2^8_mult stands for."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from tcountdb_compute.circuit import generators
from tcountdb_compute.circuit.model import Circuit
from tcountdb_compute.errors import InputError
from tcountdb_compute.fields.polynomials import is_irreducible, least_irreducible
from tcountdb_compute.limits import Limits
from tcountdb_compute.records.catalogue import algebra_named, benchmark_named


@dataclass(frozen=True)
class _Family:
    build: Callable[[int], Circuit]
    least: int
    qubits: Callable[[int], int]


_FAMILIES: Final = {
    "tof_": _Family(generators.multi_controlled_x, 2, lambda n: 2 * n - 1),
    "barenco_tof_": _Family(generators.borrowing_controlled_x, 2, lambda n: 2 * n - 1),
    "cuccaro_adder_n": _Family(lambda n: generators.ripple_adder(n, False), 1, lambda n: 2 * n + 1),
    "hamming_weight_n": _Family(generators.hamming_weight, 1, lambda n: 2 * n),
    "unary_iteration_n": _Family(generators.unary_iteration, 1, lambda n: 2 ** min(n, 64) + 2 * n),
}


def generate(name: str, polynomial: str, limits: Limits) -> tuple[str, Circuit] | None:
    """The usual spelling of the name, and the circuit. None if the name is of no family."""
    algebra = algebra_named(name)
    if algebra and algebra.order == 1:
        limits.check_gates(15 * algebra.degree**2)
        return algebra.name, generators.field_multiplier(_modulus(polynomial, algebra.degree))
    benchmark = benchmark_named(name)
    match = re.fullmatch(r"(.*?)_?n?([0-9]{1,9})", benchmark.name if benchmark else name.lower())
    for stem, family in _FAMILIES.items():
        if match and match[1] == stem.rpartition("_")[0]:
            size = int(match[2])
            if polynomial:
                raise InputError("a polynomial is only for gf2^P_mult")
            if size < family.least:
                raise InputError(f"the least of this family is {stem}{family.least}")
            limits.check_qubits(family.qubits(size))
            return f"{stem}{size}", family.build(size)
    return None


def patterns() -> list[str]:
    return ["gf2^P_mult", *(f"{stem}N" for stem in _FAMILIES)]


def _modulus(text: str, degree: int) -> int:
    if not text:
        return least_irreducible(degree)
    plain = "".join(text.lower().replace("**", "^").split())
    if re.fullmatch(r"0x[0-9a-f]+|0b[01]+|[1-9][0-9]{0,999}", plain):
        modulus = int(plain, 0)
    elif all(re.fullmatch(r"1|x(\^[0-9]{1,4})?", term) for term in plain.split("+")):
        modulus = 0
        for term in plain.split("+"):
            modulus ^= 1 if term == "1" else 1 << int(term[2:] or 1)
    else:
        raise InputError(f"write the polynomial like x^4+x+1, 0x13 or 0b10011, not '{text}'")
    if modulus.bit_length() != degree + 1:
        raise InputError(f"the polynomial {text} does not have degree {degree}")
    if not is_irreducible(modulus):
        raise InputError(f"the polynomial {text} is not irreducible")
    return modulus
