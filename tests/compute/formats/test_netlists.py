import io
import random

import numpy as np
import pytest

from tcountdb_compute.errors import InputError, LimitError
from tcountdb_compute.formats.logic.netlists import read_netlist
from tcountdb_compute.limits import Limits
from tests.networks import evaluate
from tests.shared_data import DATA, needs_data

HALF_ADDERS = {
    "verilog": "module h(a, b, s, c);\ninput a, b;\noutput s, c;\nwire \\n[0] ;\n"
    "assign s = ~\\n[0]  & (a | b); // late\nassign c = \\n[0] , \\n[0]  = a & b;\nendmodule\n",
    "primitives": "module h(input a, b, output s, c);\nxor g(s, a, b);\nand (c, a, b);\nendmodule",
    "aag": "aag 5 2 0 2 3\n2\n4\n10\n6\n6 4 2\n8 5 3\n10 9 7\ni0 a\nc\ncomment\n",
    "aig": "aig 5 2 0 2 3\n10\n6\n\x02\x02\x03\x02\x01\x02",
    "blif": ".model h\n.inputs a \\\nb\n.outputs s c\n.names a b s\n00 0\n11 0\n"
    ".names a b c\n11 1\n.end\n",
    "pla": ".i 2\n.o 2\n10 10\n01 10\n11 01\n.e\n",
    "bristol": "2 4\n2 1 1\n1 2\n\n2 1 0 1 2 XOR\n2 1 0 1 3 AND\n",
    "bench": "# h\nINPUT(a)\nINPUT(b)\nOUTPUT(s)\nOUTPUT(c)\ns = xor(a, b)\nc = NOT(n.1)\n"
    "n.1 = NAND(a, b, one)\none = vdd\n",
    "luts": "INPUT(a)\nINPUT(b)\nOUTPUT(s)\nOUTPUT(c)\ns = LUT 0x6 ( a, b )\n"
    "c = LUT 0x2 ( a, s )\n",
    "slp": "% h\nbegin circuit H\nInputs: x9:x10\nOutputs: s c\nInternal: t1\n"
    "GateSyntax: GateName Output Inputs\nbegin SLP\nXNOR t1 x9 x10 # late\nXOR s t1 1\n"
    "AND t2 x9 x10\nEQUAL c t2\nend SLP\nend circuit",
    "columns": "0110\n1000\n",
    "rows": "00 00\n10 10\n01 10\n11 01\n",
    "entries": "[0, 0x1, 0b1, 2]",
}
FORMATS = {
    "primitives": "verilog",
    "aag": "aiger",
    "aig": "aiger",
    "luts": "bench",
    "columns": "truth table",
    "rows": "truth table",
    "entries": "lookup table",
}
PROGRAM = "f7 = x1x3+x2\nT = (A0 L : L)\na0 = (1+x3) * (x1)  # a0 = x1+x1x3\nf  = a0+x2+x1\n"


def read(content):
    return read_netlist(content.encode() if isinstance(content, str) else content, Limits()).netlist


def entries(netlist):
    return [evaluate(netlist, pattern) for pattern in range(2**netlist.inputs)]


@pytest.mark.parametrize("name", HALF_ADDERS)
def test_each_format(name):
    assert read_netlist(HALF_ADDERS[name].encode(), Limits()).format == FORMATS.get(name, name)
    assert entries(read(HALF_ADDERS[name])) == [0, 1, 1, 2]


@pytest.mark.parametrize("name", sorted(HALF_ADDERS.keys() - {"aig"}))
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(name, encoding):
    content = HALF_ADDERS[name].replace("\n", "\r\n").encode(encoding)
    assert entries(read(content)) == [0, 1, 1, 2]


def test_a_program_of_equations():
    assert entries(read(PROGRAM)) == [0, 0, 1, 1, 0, 1, 1, 0]


@pytest.mark.parametrize(
    "text, name, values",
    [
        ("1\n2 3\n1 1 0\n0 0 1\n", "matrix", [0, 1, 1, 0, 2, 3, 3, 2]),
        ("2 3\n1 1 0\n0 0 1\n", "matrix", [0, 1, 1, 0, 2, 3, 3, 2]),
        ("2 3\n1 1 0\n0 2 1\n", "lookup table", [2, 3, 1, 1, 0, 0, 2, 1]),
        ("3 2\n1 1\n0 0\n0 1\n", "lookup table", [3, 2, 1, 1, 0, 0, 0, 1]),
    ],
)
def test_a_matrix_under_its_shape_is_a_linear_map(text, name, values):
    file = read_netlist(text.encode(), Limits())
    assert (file.format, entries(file.netlist)) == (name, values)


def test_an_array_is_a_lookup_table():
    np.save(buffer := io.BytesIO(), np.array([3, 0, 5]))
    assert entries(read(buffer.getvalue())) == [3, 0, 5, 0]


@pytest.mark.parametrize(
    "expression, value",
    [
        ("a + b", lambda a, b: a + b),
        ("a - b", lambda a, b: a - b),
        ("a * b", lambda a, b: a * b),
        ("~a", lambda a, b: ~a),
        ("a | b & 3'b101 ^ 2", lambda a, b: a | b & 5 ^ 2),
        ("a < b ? a : b", min),
        ("{a >= b, a != b, a == b}", lambda a, b: 4 * (a >= b) + 2 * (a != b) + (a == b)),
        ("{a[0], {2{b[2:1]}}}", lambda a, b: (a & 1) << 4 | (b >> 1) * 5),
        ("{&a, |b, ^a}", lambda a, b: 4 * (a == 7) + 2 * (b > 0) + a.bit_count() % 2),
        ("!a || a && b", lambda a, b: int(not a or bool(b))),
        ("a << b", lambda a, b: a << b),
        ("a + b >> 1", lambda a, b: a + b >> 1),
    ],
)
def test_verilog_operators(expression, value):
    text = f"module m(input [2:0] a, b, output [5:0] y); assign y = {expression}; endmodule"
    assert entries(read(text)) == [value(x & 7, x >> 3) & 63 for x in range(64)]


@pytest.mark.parametrize(
    "text, words",
    [
        ("module m(input a, output y);\nwire n;\nassign n = y & a, y = n;\nendmodule", "cycle"),
        ("module m(input a, output y);\nendmodule", "'y'.*never driven"),
        ("module m(input a, output y);\nalways @(a) y = a;\nendmodule", "line 2.*always"),
        ("module m(input a, output y);\nassign y = a;\nassign y = ~a;\nendmodule", "line 3"),
        ("aag 1 0 1 1 0\n2 3\n2\n", "latch"),
        (".model m\n.inputs a\n.outputs y\n.latch a y 0\n.end\n", "line 4.*latch"),
        ("1 3\n2 1 1\n1 1\n\n2 1 0 1 2 FROB\n", "line 5"),
        ("INPUT(a)\nOUTPUT(y)\ny = DFF(a)\n", "line 3: 'DFF' makes a latch"),
        ("INPUT(a)\nOUTPUT(y)\ny = NOT(a, a)\n", "line 3: wrong number"),
        ("INPUT(a)\nOUTPUT(y)\ny = MUX(a, a, a)\n", "line 3: unknown gate 'MUX'"),
        ("INPUT(a)\nOUTPUT(y)\ny = LUT 0x18 (a, a)\n", "line 3: .*4 bits"),
        ("INPUT(a)\nOUTPUT(y)\ny = AND(a, b)\n", "line 3: 'b' is never driven"),
        (HALF_ADDERS["slp"].partition("end SLP")[0], "line 11: .*'end SLP'"),
        (HALF_ADDERS["slp"] + "\nbegin circuit G", "line 14: .*one program"),
        (HALF_ADDERS["slp"].replace("Output Inputs", "Inputs Output"), "line 6: .*syntax"),
        (HALF_ADDERS["slp"].replace(":x10", ":y10"), "line 3: 'x9:y10'"),
        (PROGRAM * 2, "line 5: .*one program"),
        ("0110\n100\n", "line 2"),
        ("1, 2, x", "no entry"),
        ("OPENQASM 2.0;", "not Verilog"),
        ("", "no network"),
    ],
)
def test_errors_name_their_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "module m(input [999999999:0] a, output y); endmodule",
        "module m(input a, output y); assign y = &{999999999{a}}; endmodule",
        "module m(input a, output y); assign y = " + "(" * 9999 + "a" + ")" * 9999 + "; endmodule",
        "aig 999999999 999999999 0 0 0\n",
        ".i 999999999\n.o 1\n",
        "begin circuit C\nInputs: x0:x999999999\n",
        "f = x999999999\n",
        "module m(output y); parameter [2**30:0] P = 0; endmodule",
        "module m(input [1:0] a, output y); assign y = a[a +: 2**30]; endmodule",
    ],
    ids=range(9),
)
def test_limits(text):
    with pytest.raises(LimitError):
        read(text)


@pytest.mark.parametrize("name", HALF_ADDERS)
def test_damaged_files_give_clean_errors(name):
    source, refused = random.Random(name), 0
    for _ in range(400):
        content = bytearray(HALF_ADDERS[name].encode())
        for _ in range(source.randint(1, 3)):
            place = source.randrange(len(content))
            content[place : place + source.randrange(3)] = source.choices(
                b"0129 \n-.;:,()[]{}'\\~a\xff", k=source.randrange(3)
            )
        try:
            evaluate(read(bytes(content)), 0)
        except InputError:
            refused += 1
    assert 0 < refused < 400


@needs_data
@pytest.mark.parametrize(
    "path, width, value",
    [
        ("bristol/adder64.txt", 64, lambda a, b: (a + b) % 2**64),
        ("bristol/mult64.txt", 64, lambda a, b: a * b % 2**64),
        ("epfl_aig/adder.aig", 128, lambda a, b: a + b),
        ("epfl_aig/multiplier.aig", 64, lambda a, b: a * b),
        ("xag_verilog/multiplier.v", 64, lambda a, b: a * b),
    ],
)
def test_published_arithmetic(path, width, value):
    netlist, source = read((DATA / "logic" / path).read_bytes()), random.Random(1)
    for _ in range(5):
        a, b = source.getrandbits(width), source.getrandbits(width)
        assert evaluate(netlist, a | b << width) == value(a, b)


@needs_data
def test_aes_gives_the_vector_of_fips_197():
    netlist = read((DATA / "logic" / "bristol" / "aes_128.txt").read_bytes())
    key, block = 0x000102030405060708090A0B0C0D0E0F, 0x00112233445566778899AABBCCDDEEFF
    assert evaluate(netlist, key | block << 128) == 0x69C4E0D86A7B0430D8CDB78070B4C55A
