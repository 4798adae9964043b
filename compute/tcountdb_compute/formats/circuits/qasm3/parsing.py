"""From text to the reference parser's statements, with errors that name their line."""

import contextlib
import io
import re
from collections.abc import Iterator
from typing import Final

import openqasm3
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError

from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.circuits.qasm.outline import without_comments
from tcountdb_compute.formats.text import line_of

_KEYWORDS: Final = (
    "OPENQASM angle array barrier bit bool box break cal case complex const continue creg ctrl def "
    "default defcal defcalgrammar delay duration durationof else end extern false float for gate "
    "gphase if im in include input int inv let measure mutable negctrl nop output pow pragma qreg "
    "qubit readonly reset return stretch switch true uint void while"
)
_NAME: Final = rf"(?!(?:{'|'.join(_KEYWORDS.split())})\b)[A-Za-z_]\w*+"
_ELEMENT: Final = rf"{_NAME}\[\d{{1,9}}]"
_PLAIN_CALL: Final = re.compile(rf"\s*+({_NAME}) ({_ELEMENT}(?:, ?{_ELEMENT})*+);\s*", re.ASCII)
_OPERAND: Final = re.compile(r"(\w+)\[(\d+)")
_ENDINGS: Final = (";", ";}", "{}", "}}")  # a lone brace may close the set of a loop
# After one of these, braces and semicolons may be mere text.
_FREE_TEXT: Final = re.compile(r"/\*|pragma|@\w")


def parse(text: str) -> Iterator[ast.Statement]:
    """Top-level lines such as `cx q[0], q[1];` skip the parser, which takes far longer on them."""
    waiting: list[str] = []
    depth, tail, has_code, is_between, is_tracked = 0, "", False, True, True
    for number, line in enumerate(lines := text.split("\n"), 1):
        if is_tracked and is_between and (call := _PLAIN_CALL.fullmatch(line)):
            if has_code:
                yield from _parsed("\n".join(waiting), number - len(waiting))
            waiting, has_code = [], False
            yield _plain_call(call[1], call[2], number)
            continue
        waiting.append(line)
        if code := line.partition("//")[0].strip():
            depth += code.count("{") - code.count("}")
            tail = (tail + "".join(code.split()))[-2:]
            has_code, is_between = True, depth == 0 and tail.endswith(_ENDINGS)
            is_tracked = is_tracked and not _FREE_TEXT.search(code)
    if without_comments(rest := "\n".join(waiting), 3).strip() or "/*" in rest:
        yield from _parsed(rest, len(lines) + 1 - len(waiting))


def states_a_phase(text: str) -> bool:
    return "gphase" in text and bool(re.search(r"\bgphase\b", without_comments(text, 3)))


def descendants(node: ast.QASMNode | list[ast.QASMNode]) -> Iterator[ast.QASMNode]:
    """The nodes themselves, and all below them."""
    left = [node]
    while left:
        item = left.pop()
        if isinstance(item, list | tuple):
            left += item
        elif isinstance(item, ast.QASMNode):
            yield item
            left += vars(item).values()


def _plain_call(name: str, operands: str, line: int) -> ast.QuantumGate:
    qubits = [
        ast.IndexedIdentifier(ast.Identifier(register), [[ast.IntegerLiteral(int(index))]])
        for register, index in _OPERAND.findall(operands)
    ]
    call = ast.QuantumGate([], ast.Identifier(name), [], qubits)
    call.span = ast.Span(line, 0, line, 0)
    return call


def _parsed(text: str, first_line: int) -> list[ast.Statement]:
    try:
        with contextlib.redirect_stderr(io.StringIO()):  # the lexer also prints its errors
            # The empty block spares the parser a text of comments alone, on which it fails.
            is_empty = not without_comments(text, 3).strip()
            statements: list[ast.Statement] = openqasm3.parse(text + "\n{}" * is_empty).statements
    except (RecursionError, ValueError, QASM3ParsingError) as error:
        line, cause = _fault(error, text)
        raise InputError(f"line {first_line - 1 + line}: {cause}") from None
    for node in descendants(statements) if first_line > 1 else ():
        if node.span:
            line = node.span.start_line + first_line - 1
            node.span = ast.Span(line, 0, line, 0)
    return statements


def _fault(error: Exception, text: str) -> tuple[int, str]:
    if isinstance(error, RecursionError):
        return 1, "the program is nested too deeply"
    if isinstance(error, ValueError):  # Python converts only so many digits
        longest = max(re.finditer(r"\w+", text), key=lambda word: len(word[0]))
        return line_of(text, longest.start()), "a number is too long"
    if place := re.match(r"L(\d+):C\d+: (.*)", str(error)):
        return int(place[1]), place[2]
    cause = error.__cause__.args[0] if error.__cause__ and error.__cause__.args else None
    token = getattr(cause, "offendingToken", None)
    if token is None:
        return 1, f"not OpenQASM 3: {error}"
    found = "end of file" if token.text == "<EOF>" else f"'{token.text}'"
    return token.line, f"syntax error at {found}"
