"""Random OpenQASM 3 programs, for the tests and for scripts/bench/qasm3_peers.py.

Each piece of text is made together with its effect on a state, from Qiskit's matrices, so no
reader has a part in the expected result. Only basis states are measured, which makes that result
one state; a reader cannot know this, and must get every branch right.
"""

import math
import operator
import random

import numpy as np
from qiskit.circuit.library import MCXGate, get_standard_gate_name_mapping
from qiskit.quantum_info import Operator, Statevector
from scipy.linalg import schur

DATA, FLAGS = 5, 3
QISKIT = get_standard_gate_name_mapping()
GATES = "x y z h s sdg t tdg sx p rx ry rz cx cy cz swap cp crx cry crz ch ccx cswap".split()
NOT_IN_BRAKET = ("crx", "cry", "crz", "ch")
SIGNS = {"==": "eq", "!=": "ne", "<": "lt", "<=": "le", ">": "gt", ">=": "ge"}
FEATURES = (
    "parameters modifiers fractional_powers phases u ranges negative_ranges sets aliases "
    "constants casts functions for_loops jumps while_loops switch subroutines "
    "conditions measuring_subroutines measured_switch pragmas annotations"
).split()


def matrix_of(name, params=(), qubits=0):
    gate = MCXGate(qubits - 1) if name == "mcx" else QISKIT[name].base_class(*params)
    return Operator(gate).data


def final_state(circuit):
    """Of a circuit that we have read, from all zeros."""
    state, bits = Statevector.from_int(0, 2**circuit.qubits), [0] * circuit.clbits
    for name, qubits, params, clbits, condition in circuit.instructions:
        if condition and condition.value != sum(
            bits[clbit] << place for place, clbit in enumerate(condition.clbits)
        ):
            continue
        if name == "measure":
            chance = state.probabilities(list(qubits))[1]
            assert min(chance, 1 - chance) < 1e-9
            bits[clbits[0]] = round(chance)
        else:
            state = state.evolve(Operator(matrix_of(name, params, len(qubits))), list(qubits))
    return state.data * np.exp(1j * circuit.global_phase)


def power(matrix, exponent):
    diagonal, basis = schur(matrix, output="complex")
    angles = np.angle(np.diag(diagonal))
    angles[angles < -math.pi + 1e-9] = math.pi
    return basis @ np.diag(np.exp(1j * exponent * angles)) @ basis.conj().T


def listed(wires, form="q[{}]"):
    return ", ".join(map(form.format, wires))


class Program:
    """A piece is its text and its effects, each a matrix with the wires that it acts on.

    With a `peer`, forms are left out that it refuses or reads against the specification.
    """

    def __init__(self, seed, features=FEATURES, pieces=12, peer=None):
        self.chance = chance = random.Random(seed)
        self.head = ["OPENQASM 3.1;", 'include "stdgates.inc";', "gphase(0);"]
        self.head += [f"qubit[{DATA}] q;", f"qubit[{FLAGS}] a;", f"bit[{FLAGS}] c;"]
        self.peer = peer
        self.count = 0
        self.flags = 0
        made = [self.turn(name, wire) for wire in range(DATA) for name in ("ry", "rz")]
        made += [getattr(self, chance.choice(features))() for _ in range(pieces)]
        self.text = "\n".join([*self.head, *(text for text, _ in made), ""])
        state = Statevector.from_int(0, 2 ** (DATA + FLAGS))
        for matrix, wires in (effect for _, effects in made for effect in effects):
            state = state.evolve(Operator(matrix), list(wires))
        self.state = state.data

    def name(self):
        self.count += 1
        return f"{self.chance.choice('kmnvw')}{self.count}_"

    def angle(self):
        if self.chance.random() < 0.5:
            eighths = self.chance.randint(*((0, 7) if self.peer == "qdk" else (-9, 9)))
            return f"{eighths} * pi / 4", eighths * math.pi / 4
        number = round(self.chance.uniform(*((0, 6) if self.peer == "qdk" else (-7, 7))), 3)
        return str(number), number

    def turn(self, name, wire, angle=None):
        text, number = angle or (str(value := round(self.chance.uniform(0.3, 2.8), 3)), value)
        return f"{name}({text}) q[{wire}];", [(matrix_of(name, [number]), [wire])]

    def any_turn(self, text, number):
        name = self.chance.choice(["rx", "ry", "rz", "p"])
        return self.turn(name, self.chance.randrange(DATA), (text, number))

    def standard(self, most=3):
        names = GATES if self.peer != "braket" else [g for g in GATES if g not in NOT_IN_BRAKET]
        name = self.chance.choice([g for g in names if QISKIT[g].num_qubits <= most])
        angles = [self.angle() for _ in QISKIT[name].params]
        text = name + "".join(f"({text})" for text, _ in angles)
        return text, matrix_of(name, [number for _, number in angles])

    def applied(self, text, matrix):
        wires = self.chance.sample(range(DATA), len(matrix).bit_length() - 1)
        return f"{text} {listed(wires)};", [(matrix, wires)]

    def gate(self):
        return self.applied(*self.standard())

    def defined(self):
        name, formal = self.name(), self.chance.sample(["theta", "phi", "lam", "alpha"], 3)
        angles = [self.angle() for _ in formal]
        body, whole = [], Operator(np.eye(4))
        for parameter, (_, number) in zip(formal, angles, strict=True):
            turn, wire = self.chance.choice(["rx", "ry", "rz", "p"]), self.chance.randrange(2)
            text, matrix = self.standard(2)
            wires = self.chance.sample(range(2), len(matrix) // 2)
            body += [f"{turn}({parameter}) w{wire};", f"{text} {listed(wires, 'w{}')};"]
            whole = whole.compose(matrix_of(turn, [number]), [wire]).compose(matrix, wires)
        self.head.append(f"gate {name}({', '.join(formal)}) w0, w1 {{ {' '.join(body)} }}")
        return f"{name}({', '.join(text for text, _ in angles)})", whole.data

    def modified(self, text, matrix, exponents=(-2, -1, 0, 2, 3)):
        for _ in range(self.chance.randint(1, 3)):
            if self.peer == "qdk" and "pow" in text:  # it cannot control a power
                break
            room = DATA + 1 - len(matrix).bit_length()
            kind = self.chance.choice(["inv", "pow", *["ctrl", "negctrl"] * (room > 0)])
            if kind == "inv":
                text, matrix = f"inv @ {text}", matrix.conj().T
            elif kind == "pow":
                exponent = self.chance.choice(exponents)
                text, matrix = f"pow({exponent}) @ {text}", power(matrix, exponent)
            else:
                count = self.chance.randint(1, room)
                active = np.diag(np.arange(2**count) == (2**count - 1) * (kind == "ctrl"))
                matrix = np.kron(matrix, active) + np.kron(
                    np.eye(len(matrix)), np.eye(2**count) - active
                )
                text = f"{kind}({count}) @ {text}"
        return self.applied(text, matrix)

    def parameters(self):
        return self.applied(*self.defined())

    def modifiers(self):
        return self.modified(*self.chance.choice([self.standard, self.standard, self.defined])())

    def fractional_powers(self):
        exponent = self.chance.choice([0.5, -0.5, 0.25, 1.5])
        if self.peer:  # Braket errs on definitions, and where modifiers are combined
            text = self.chance.choice(["s", "t", "sdg", "z", "sx", "cz", "x", "h"])
            return self.applied(f"pow({exponent}) @ {text}", power(matrix_of(text), exponent))
        text, matrix = self.chance.choice([self.standard, self.standard, self.defined])()
        return self.modified(f"pow({exponent}) @ {text}", power(matrix, exponent), (2, 0.5))

    def phases(self):
        name, (angle, number), (text, matrix) = self.name(), self.angle(), self.standard(1)
        self.head.append(f"gate {name} w {{ gphase({angle}); {text} w; }}")
        return self.modified(name, np.exp(1j * number) * matrix)

    def u(self):
        texts, (theta, phi, lam) = zip(*(self.angle() for _ in range(3)), strict=True)
        turn, first, second = np.exp(1j * np.array([theta, phi, lam]))
        rows = [
            [1 + turn, -1j * second * (1 - turn)],
            [1j * first * (1 - turn), first * second * (1 + turn)],
        ]
        return self.modified(f"U({', '.join(texts)})", np.array(rows) / 2)

    def over(self, operand, wires):
        text, matrix = self.standard(1)
        return f"{text} {operand};", [(matrix, [wire]) for wire in wires]

    def ranges(self):
        first, last = sorted(self.chance.choices(range(DATA), k=2))
        step = self.chance.randint(1, 2)
        return self.over(f"q[{first}:{step}:{last}]", range(first, last + 1, step))

    def negative_ranges(self):
        first, last = self.chance.choices(range(DATA), k=2)
        step = 1 if first <= last else -1
        shifts = [DATA] * 2 if self.peer else self.chance.choices([0, DATA], k=2)
        ends = [first - shifts[0], last - shifts[1]]
        name, wires = self.name(), range(first, last + step, step)
        text, effects = self.over(f"{name}[0]", wires[:1])
        more, others = self.over(name, wires)
        return f"let {name} = q[{ends[0]}:{step}:{ends[1]}]; {text} {more}", effects + others

    def sets(self):
        wires = self.chance.sample(range(DATA), 4)
        text, matrix = "cx", matrix_of("cx")
        operands = (f"q[{{{listed(half, '{}')}}}]" for half in (wires[:2], wires[2:]))
        return f"{text} {', '.join(operands)};", [(matrix, wires[i::2]) for i in (0, 1)]

    def aliases(self):
        name, cut, place = (
            self.name(),
            self.chance.randint(1, DATA - 1),
            self.chance.randrange(DATA),
        )
        text, effects = self.over(f"{name}[{place}]", [(place + cut) % DATA])
        return f"let {name} = q[{cut}:{DATA - 1}] ++ q[0:{cut - 1}]; {text}", effects

    def constants(self):
        name, (a, b) = self.name(), self.chance.choices(range(1, 9), k=2)
        text, number = self.chance.choice(
            [(f"{a} * {b} - 3", a * b - 3), (f"{a} % {b}", a % b), (f"{a} ** 2 + {b}", a * a + b)]
        )
        turn, effects = self.any_turn(f"pi * {name} / 8", math.pi * number / 8)
        return f"const int {name} = {text}; {turn}", effects

    def casts(self):
        name, number = self.name(), self.chance.randrange(16)
        declaration, text, value = self.chance.choice(
            [
                (f"float f = {number}.75; int {name} = int(f);", name, number),
                (f'bit[4] {name} = "{number:04b}";', f"uint[4]({name})", number),
                (f"bool {name} = bool({number % 3});", f"int({name})", number % 3 > 0),
                (f"int {name} = {number};", f"float({name}) / 4", number / 4),
            ]
        )
        turn, effects = self.any_turn(f"0.5 * float({text})", 0.5 * value)
        return f"if (true) {{ {declaration} {turn} }}", effects

    def functions(self):
        name = self.chance.choice("sin cos tan arcsin arccos arctan exp log sqrt floor".split())
        number = round(self.chance.uniform(0.1, 0.9), 2)
        return self.any_turn(f"{name}({number}) + tau / 8", getattr(np, name)(number) + math.pi / 4)

    def chain(self, wires):
        return [(matrix_of("cx"), [wire, wire + 1]) for wire in wires]

    def for_loops(self):
        first, last = self.chance.choices(range(DATA - 1), k=2)
        step = 1 if first <= last else -1
        wires = range(first, last + step, step)
        values = self.chance.choice([f"[{first}:{step}:{last}]", f"{{{listed(wires, '{}')}}}"])
        return f"for int i in {values} {{ cx q[i], q[i + 1]; }}", self.chain(wires)

    def jumps(self):
        skip, stop = self.chance.choices(range(DATA - 1), k=2)
        body = f"if (i == {stop}) {{ break; }} if (i == {skip}) {{ continue; }} cx q[i], q[i + 1];"
        return f"for int i in [0:3] {{ {body} }}", self.chain(i for i in range(stop) if i != skip)

    def while_loops(self):
        name, stop = self.name(), self.chance.randrange(DATA)
        body = f"cx q[{name}], q[{name} + 1]; {name} += 1;"
        return f"int {name} = 0; while ({name} < {stop}) {{ {body} }}", self.chain(range(stop))

    def switch_on(self, text, number):
        labels, (one, two, other) = self.chance.sample(range(8), 3), [self.gate() for _ in range(3)]
        cases = f"case {labels[0]}, {labels[1]} {{ {one[0]} }} case {labels[2]} {{ {two[0]} }}"
        taken = one if number in labels[:2] else two if number == labels[2] else other
        return f"switch ({text}) {{ {cases} default {{ {other[0]} }} }}", taken[1]

    def switch(self):
        name, number = self.name(), self.chance.randrange(8)
        text, effects = self.switch_on(name, number)
        return f"int {name} = {number}; {text}", effects

    def subroutines(self):
        name, (angle, number), first = self.name(), self.angle(), self.chance.randrange(DATA - 1)
        body = "ry(turn) w[1]; cx w[1], w[0]; return 2 * turn;"
        self.head.append(f"def {name}(float turn, qubit[2] w) -> float {{ {body} }}")
        text, last = self.any_turn(result := self.name(), 2 * number)
        effects = [(matrix_of("ry", [number]), [first + 1]), (matrix_of("cx"), [first + 1, first])]
        return f"float {result} = {name}({angle}, q[{first}:{first + 1}]); {text}", effects + last

    def measured(self, statement="c = measure a;"):
        flips = [place for place in range(FLAGS) if self.chance.randrange(2)]
        if self.peer:  # both take c[0] for the highest bit, which a palindrome hides
            flips = sorted(
                {*flips, *(FLAGS - 1 - place for place in flips)} - {self.chance.choice([1, 3])}
            )
        self.flags ^= sum(1 << place for place in flips)
        text = "".join(f"x a[{place}]; " for place in flips) + statement
        return text, [(matrix_of("x"), [DATA + place]) for place in flips]

    def test(self, depth):
        kind = self.chance.randrange(7 if depth else 4)
        place, other = self.chance.sample(range(FLAGS), 2)
        if kind == 0:
            return f"c[{place}]", bool(self.flags >> place & 1)
        if kind == 1:
            return f"c[{place}] != c[{other}]", bool(
                (self.flags >> place ^ self.flags >> other) & 1
            )
        if kind < 4:
            sign, number = self.chance.choice(list(SIGNS)), self.chance.randrange(10)
            text = f"uint[{FLAGS}](c)" if kind == 2 else "c"
            return f"{text} {sign} {number}", getattr(operator, SIGNS[sign])(self.flags, number)
        (left, a), (right, b) = self.test(depth - 1), self.test(depth - 1)
        return [
            (f"!({left})", not a),
            (f"({left}) && ({right})", a and b),
            (f"({left}) || ({right})", a or b),
        ][kind - 4]

    def branch(self, depth):
        if not depth:
            return self.gate()
        text, holds = self.test(2)
        one, other = (self.branch(self.chance.randrange(depth)) for _ in range(2))
        if self.chance.randrange(3):
            return f"if ({text}) {{ {one[0]} }} else {{ {other[0]} }}", (one if holds else other)[1]
        return f"if ({text}) {{ {one[0]} }}", one[1] if holds else []

    def conditions(self, statement="c = measure a;"):
        first, then = self.measured(statement), self.branch(2)
        return f"{first[0]} {then[0]}", first[1] + then[1]

    def measuring_subroutines(self):
        name, bits = self.name(), f"bit[{FLAGS}]"
        body = self.chance.choice(["return measure w;", f"{bits} b; b = measure w; return b;"])
        self.head.append(f"def {name}(qubit[{FLAGS}] w) -> {bits} {{ {body} }}")
        return self.conditions(f"c = {name}(a);")

    def measured_switch(self):
        first, then = self.measured(), self.switch_on(f"uint[{FLAGS}](c)", self.flags)
        return f"{first[0]} {then[0]}", first[1] + then[1]

    def pragmas(self):
        text, effects = self.gate()
        pragma = "#pragma braket result state_vector" if self.peer else "pragma user.note x q; {"
        return f"{pragma}\n{text}", effects

    def annotations(self):
        self.head.append("@user.note x q;")
        return self.parameters()
