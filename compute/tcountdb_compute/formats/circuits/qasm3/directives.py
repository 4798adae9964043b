"""Includes, pragmas and annotations, and the statements that a circuit cannot hold."""

import re
from typing import Final

from openqasm3 import ast

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.gates.names import LIBRARIES
from tcountdb_compute.formats.circuits.qasm3.expressions import TIMING

_PULSES: Final = "pulse calibrations ('cal', 'defcal', 'defcalgrammar') are not supported"
REFUSED: Final = {
    ast.DelayInstruction: TIMING,
    ast.CalibrationGrammarDeclaration: _PULSES,
    ast.CalibrationStatement: _PULSES,
    ast.CalibrationDefinition: _PULSES,
}
_ACTING: Final = re.compile(r"(?<![a-z])(?:unitary|noise|kraus)(?![a-z])", re.IGNORECASE)
_HEAD: Final = re.compile(r"\s*([\w.]*(?:[ \t]+[\w.]+)?)")


def check_include(node: ast.Include) -> None:
    if node.filename not in LIBRARIES:
        raise InputError(
            f"cannot include '{node.filename}', only a standard library such as 'stdgates.inc'"
        )


def ignored(node: ast.Pragma | ast.Annotation) -> str:
    """The warning for a directive that leaves the operator as it is. Others are refused."""
    if isinstance(node, ast.Pragma):
        head = _HEAD.match(node.command)
        name = f"the pragma '{head[1][:60] if head else ''}'"
    else:
        name = f"the annotation '@{node.keyword[:60]}'"
    if _ACTING.search(name):
        raise InputError(f"{name} acts on the qubits, and is not supported")
    return f"{name} is ignored"
