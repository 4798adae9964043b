"""Random Verilog modules that mix widths and signs, and their values according to Yosys."""

import random
import subprocess
from pathlib import Path

from tcountdb_compute.circuit.netlist import AND, Netlist
from tcountdb_compute.errors import InputError
from tcountdb_compute.formats.logic.netlists import read_netlist
from tcountdb_compute.limits import Limits

UNARY = "- - ~ ~ ! + & | ^ ~& ~| ~^".split()
BINARY = "+ + - - * & | ^ ~^ && || == != < < <= > >=".split()
SHIFTS = "<< >> <<< >>> >>> >>>".split()


class RandomModule:
    def __init__(self, seed: int) -> None:
        self.random = source = random.Random(seed)
        self.vectors: dict[str, tuple[int, int] | None] = {}  # the two ends, if declared
        size = source.randint(2, 3)
        lines = [f"module m{seed} #(parameter W = {size}) (a, b, c, y);"]
        for name in "PQ":
            kind = source.choice(["", "", "", "signed", "integer", "integer", *[None] * 6])
            value = self.expression(source.randint(0, 2))
            kind = self.declared(name, source.randint(1, 9)) if kind is None else kind
            lines.append(f"{source.choice(['parameter', 'localparam'])} {kind} {name} = {value};")
            self.vectors.setdefault(name, None)
        lines.append(f"input {source.choice(['', 'signed'])} [W-1:0] a;")
        self.vectors["a"] = size - 1, 0
        lines += [f"input {self.declared(name, source.randint(1, 2))} {name};" for name in "bc"]
        lines.append(f"output [{source.choice([0, 3, 7, 7, 39])}:0] y;")
        value = self.expression(2)
        lines.append(f"wire {self.declared('t', source.randint(1, 8))} t = {value};")
        value = self.expression(source.randint(1, 4)) if seed % 10 else self.select(0, False)
        lines += [f"assign y = {value};", "endmodule\n"]
        self.text = "\n".join(lines)

    def declared(self, name: str, width: int) -> str:
        source = self.random
        low = source.choice([0, 0, 0, 1, 3, -2])
        high = low + width - 1
        ends = self.vectors[name] = source.choice([(high, low), (high, low), (low, high)])
        return f"{source.choice(['', 'signed'])} [{ends[0]}:{ends[1]}]"

    def sized(self) -> str:
        source, width = self.random, self.random.randint(1, 6)
        base = source.choice("bodh")
        sign, value = source.choice(["", "s", "s"]), source.getrandbits(width)
        return f"{width}'{sign}{base}{value:{base.replace('h', 'x')}}"

    def number(self) -> str:
        small = self.random.randrange(9)
        large = self.random.choice([2**31 - 1, 2**31, 2**32 - 1, 2**32 + small])
        rare = [f"'d{small}", f"'sd{small}", "32'shfffffffe", "W", f"$clog2({small})", large]
        plain = [small, f"-{small}", self.sized(), self.sized()]
        return f"({self.random.choice([*plain, self.random.choice(rare)])})"

    def select(self, depth: int, stays_inside: bool = True) -> str:
        """Yosys makes up values for operators on undefined bits, so those go straight to y."""
        source = self.random
        names = [(name, ends) for name, ends in self.vectors.items() if ends]
        if not names:
            return self.sized()
        name, ends = source.choice(names)
        high, low = ends
        inside = [source.randint(min(ends), max(ends)) for _ in range(2)]
        first, last = sorted(inside, reverse=high > low)
        width = abs(first - last) + 1
        forms = [first, f"{first}:{last}", f"{min(inside)} +: {width}", f"{max(inside)} -: {width}"]
        if stays_inside:
            places = abs(high - low) + 2 - width
            index = f"{min(ends)} + $signed({{1'b0, {self.part(depth)} & 4'hf}}) % {places}"
        else:
            index = source.choice(["a", "b", "c", "$signed(a)", "$unsigned(b)", "W - b", "2 * c"])
            forms = []
        falling = f"{width - 1} + {index}" if stays_inside else index
        forms += [index, f"{index} +: {width}", f"{falling} -: {width}"]
        return f"{name}[{source.choice(forms)}]"

    def part(self, depth: int) -> str:
        return f"({self.expression(depth)})" if depth > 0 else self.sized()

    def expression(self, depth: int) -> str:
        source = self.random
        if depth <= 0:
            names = list(self.vectors) or ["W"]
            return source.choice([self.number(), self.number(), *source.choices(names, k=3)])
        a, b, c = (self.expression(source.randrange(depth)) for _ in range(3))
        match source.randrange(14):
            case 0 | 1:
                return f"{source.choice(UNARY)}({a})"
            case 2:
                return f"{source.choice(['$signed', '$signed', '$unsigned'])}({a})"
            case 3 | 4:
                return f"({a} ? {b} : {c})"
            case 5:
                return source.choice([f"{{{a}, {b}}}", f"{{W - 1{{{a}, {self.sized()}}}}}"])
            case 6 | 7:
                return self.select(depth - 1)
            case 8 | 9:
                return f"({a} {source.choice(SHIFTS)} {b})"
            case 10:
                return source.choice(
                    [f"(({a}) {source.choice('/%')} {self.number()})"] * 3
                    + [f"(({a}) ** {source.randrange(4)})"]
                )
        return f"{a} {source.choice(BINARY)} {b}"


def yosys_tables(texts: list[str], folder: Path) -> list[list[str]]:
    """For each module, y at every value of {c, b, a}, as digits. x marks an undefined bit."""
    (folder / "all.v").write_text("".join(texts))
    names = [text.split()[1] for text in texts]
    script = [f"tee -q -o {name}.txt eval -table c,b,a -show y {name}" for name in names]
    (folder / "all.ys").write_text("\n".join(["read_verilog all.v", *script]))
    subprocess.run(["yosys", "-qq", "all.ys"], cwd=folder, check=True, timeout=600)
    rows = [(folder / f"{name}.txt").read_text().splitlines() for name in names]
    return [[row.rpartition("'")[2] for row in each if "|" in row and "'" in row] for each in rows]


def digits(netlist: Netlist, pattern: int) -> str:
    values = [0] + [pattern >> place & 1 for place in range(netlist.inputs)]
    for kind, first, second in netlist.gates:
        a, b = values[first >> 1] ^ first & 1, values[second >> 1] ^ second & 1
        values.append(a & b if kind == AND else a ^ b)
    return "".join(str(values[each >> 1] ^ each & 1) for each in reversed(netlist.outputs))


def verdict(text: str, table: list[str]) -> str:
    """Whether the bits that Yosys defines agree, if there are any, or why the module is refused."""
    try:
        netlist = read_netlist(text.encode(), Limits()).netlist
    except InputError as error:
        return f"refused: {str(error).partition(': ')[2]}"
    assert len(table) == 2**netlist.inputs
    pairs = {
        pair
        for pattern, row in enumerate(table)
        for pair in zip(
            digits(netlist, pattern), row.strip().rjust(len(netlist.outputs), "x"), strict=True
        )
        if pair[1] != "x"
    }
    return "undefined" if not pairs else "agrees" if all(a == b for a, b in pairs) else "differs"
