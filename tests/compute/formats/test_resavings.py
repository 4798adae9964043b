"""A file that an editor, a spreadsheet or another program saved again reads as the clean one."""

import codecs
import json

import pytest

from tcountdb_compute.errors import InputError
from tests.compute.formats.format_samples import TEXTS, netlist, unitary

RESAVINGS = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in "utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be".split()
    },
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CRLF twice": lambda text: text.replace("\n", "\r\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").encode(),
    "minus signs": lambda text: text.replace(" -", " \u2212").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "trailing spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "indented": lambda text: ("  " + text.replace("\n", "\n  ")).encode(),
    "blank lines around": lambda text: f"\n\n{text}\n\n".encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
}


@pytest.mark.parametrize("name", TEXTS)
def test_resaved_text(name):
    read, content, _ = TEXTS[name]
    clean = read(content)
    assert [way for way, save in RESAVINGS.items() if read(save(content.decode())) != clean] == []


@pytest.mark.parametrize("name", [name for name in TEXTS if TEXTS[name].comment])
def test_a_comment_in_latin_1(name):
    read, content, comment = TEXTS[name]
    commented = f"{comment} café; {{ naïve\n".encode("latin-1") + content
    assert read(commented) == read(codecs.BOM_UTF8 + commented) == read(content)


@pytest.mark.parametrize("spell", [float, str])
@pytest.mark.parametrize("name", [name for name in TEXTS if name.endswith(".json")])
def test_json_numbers_as_floats_or_in_quotes(name, spell):
    read, content, _ = TEXTS[name]
    value = json.loads(content, parse_int=spell, parse_float=spell)
    assert read(json.dumps(value).encode()) == read(content)


@pytest.mark.parametrize("name", ["matrix.csv", "table.csv"])
def test_spreadsheets(name):
    read, content, _ = TEXTS[name]
    quoted = b"\n".join(b'"' + row.replace(b",", b'","') + b'"' for row in content.split())
    assert read(quoted) == read(b"sep=;\n" + content.replace(b",", b";")) == read(content)


def test_a_table_that_numpy_saved_as_text():
    assert netlist(b"1.200000000000000000e+01\n0.000000000000000000e+00\n") == netlist(b"12, 0")


def test_a_space_before_an_imaginary_entry():
    assert unitary(b"0 -1j\n1j 0") == unitary(b"0, -1j\n1j, 0") == unitary(b"0 0 -1j\n0 +1j 0")


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (netlist, b"[1, 2.5]", "'2.5' is no entry"),
        (netlist, b"[1, 1e20]", "'1e20' is no entry"),
        (netlist, b"5; 1.000", "'1.000' is no entry"),
        (netlist, b"3,,4,5", "an entry is empty"),
        (netlist, b"3,#DIV/0!,4\n5,6,7", "#DIV/0!"),
        (unitary, b"1,0\n0,(1)", "may be negative"),
        (unitary, b"inf,0\n0,1", "infinite"),
    ],
)
def test_what_could_be_misread_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)
