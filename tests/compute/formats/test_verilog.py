"""Signs, widths, parameters and selects of Verilog."""

import shutil
from collections import Counter

import pytest

from scripts.bench.verilog_modules import RandomModule, verdict, yosys_tables
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.logic.netlists import read_netlist
from tcountdb_compute.limits import Limits
from tests.networks import evaluate


def module(value, declarations=""):
    ports = "input [2:0] u, input signed [2:0] s, output [7:0] y"
    return f"module m #(parameter W = 3)({ports});\n{declarations}\nassign y = {value};\nendmodule"


def values(text):
    netlist = read_netlist(text.encode(), Limits()).netlist
    return [evaluate(netlist, pattern) for pattern in range(64)]


def expected(function):
    return [function(x & 7, (x >> 3 ^ 4) - 4) & 255 for x in range(64)]


@pytest.mark.parametrize(
    "value, function",
    [
        ("(u ? -1 : 1) < 0", lambda u, s: u > 0),
        ("(u ? -1 : 1) < 'd0", lambda u, s: 0),
        ("s", lambda u, s: s),
        ("s[2:0]", lambda u, s: s & 7),
        ("{s}", lambda u, s: s & 7),
        ("s + 1", lambda u, s: s + 1),
        ("s + 1'b1", lambda u, s: (s & 7) + 1),
        ("s + 1'sb1", lambda u, s: s - 1),
        ("s * $signed(u)", lambda u, s: s * ((u ^ 4) - 4)),
        ("$unsigned(s) + 0", lambda u, s: s & 7),
        ("s < u", lambda u, s: s & 7 < u),
        ("s >= -2", lambda u, s: s >= -2),
        ("u > -1", lambda u, s: 0),
        ("s == 4'shf", lambda u, s: s == -1),
        ("s >>> u", lambda u, s: s >> u),
        ("s >> 1", lambda u, s: (s & 255) >> 1),
        ("(s >>> 1) + u", lambda u, s: ((s & 7) >> 1) + u),
        ("1 <<< s", lambda u, s: 1 << (s & 7)),
        ("s / -2", lambda u, s: int(s / -2)),
        ("s % 3", lambda u, s: s - 3 * int(s / 3)),
        ("2 ** u + W ** 2 + $clog2(W + 2)", lambda u, s: 2**u + 12),
        ("u + 4294967296 > 5", lambda u, s: 1),
        ("'1 ^ u", lambda u, s: ~u),
        ("{W - 1{u[W - 1]}}", lambda u, s: 3 * (u >> 2)),
        ("u[s]", lambda u, s: u >> s & 1 if s >= 0 else 0),
        ("u[s +: 2]", lambda u, s: u << 4 >> s + 4 & 3),
        ("u[s -: 2]", lambda u, s: u << 5 >> s + 4 & 3),
    ],
)
def test_expressions(value, function):
    assert values(module(value)) == expected(function)


@pytest.mark.parametrize(
    "declarations, value, function",
    [
        ("localparam P = -1;", "P < s", lambda u, s: s > -1),
        ("localparam [1:0] P = -1, Q = 6;", "P + Q", lambda u, s: 5),
        ("parameter signed [1:0] P = 2;", "P", lambda u, s: -2),
        ("parameter integer P = 2'd3 + 2'd1;", "P - 5 < 0", lambda u, s: 1),
        ("localparam T = 32'h9af05c63;", "T[4 * u +: 4]", lambda u, s: 0x9AF05C63 >> 4 * u & 15),
        ("wire [1:W] r = u;", "r[u]", lambda u, s: u >> 3 - u & 1 if 1 <= u <= 3 else 0),
        ("wire [0:2] r = u;", "r[0 +: 2]", lambda u, s: u >> 1),
        (
            "wire signed [3:0] r; assign r[W -: 3] = u, r[W - 3] = 1;",
            "r",
            lambda u, s: (2 * u + 1 ^ 8) - 8,
        ),
    ],
)
def test_declarations(declarations, value, function):
    assert values(module(value, declarations)) == expected(function)


@pytest.mark.parametrize(
    "declarations, value, words",
    [
        ("", "u / s", "line 3: the divisor"),
        ("", "u % (W - 3)", "line 3: the divisor"),
        ("", "2 ** s", "line 3: an exponent"),
        ("", "u[W]", r"line 3: 'u' is not declared with the bits \[3\]"),
        ("", "u[s:0]", "line 3: expected a constant, but 's'"),
        ("", "u[0 +: 0]", "line 3: the width"),
        ("", "{-1{u}}", "line 3: the count"),
        ("", "$clog2(u)", "line 3: .* must be a constant"),
        ("", "3'sb1x0", "line 3: .*no x or z"),
        ("", "'shffffffff", "line 3: tools differ"),
        ("parameter signed P = 1'b1;", "P", "line 2: tools differ"),
        pytest.param("", "u||u&&u|u^u&u==u<u<<u+u*(" * 63 + "u" + ")" * 63, "line 3", id="deep"),
        ("parameter real P = 1;", "P", "line 2: .*'real'"),
        ("wire [N:0] r;", "r", "line 2: .*'N'"),
        ("wire W;", "W", "line 2: 'W' is declared twice"),
        ("assign W = 1;", "W", "line 2: only nets"),
        ("wire [7:0] r; assign r[u] = 1;", "r", "line 2: the index of a net"),
    ],
)
def test_refusals(declarations, value, words):
    with pytest.raises(InputError, match=words):
        values(module(value, declarations))


@pytest.mark.skipif(not shutil.which("yosys"), reason="needs yosys")
def test_random_modules_agree_with_yosys(tmp_path):
    texts = [RandomModule(seed).text for seed in range(150)]
    verdicts = list(map(verdict, texts, yosys_tables(texts, tmp_path)))
    assert "differs" not in verdicts, texts[verdicts.index("differs")]
    assert Counter(verdicts)["agrees"] > 120
