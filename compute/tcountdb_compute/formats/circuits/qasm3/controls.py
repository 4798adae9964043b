"""Inverting and controlling gates, exactly and in Clifford+T where the result allows."""

import math
from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from tcountdb_compute.circuit.library import DEFINITIONS, controlled_x, eighth_turns
from tcountdb_compute.circuit.model import Instruction

# `p` and `rz` under two or more controls. They stay whole until `expanded`, for more modifiers.
MANY_P: Final = "ctrl p"
MANY_RZ: Final = "ctrl rz"

INVOLUTIONS: Final = frozenset("id x y z h swap cx cy cz ch ccx ccz cswap mcx".split())
_PAIRS: Final = {"s": "sdg", "t": "tdg", "sx": "sxdg", "cs": "csdg"}
_INVERSES: Final = _PAIRS | {second: first for first, second in _PAIRS.items()}
_EIGHTHS: Final = {"z": 4, "s": 2, "sdg": -2, "t": 1, "tdg": -1}
_NAMED_PHASES: Final = {(1, turns % 8): name for name, turns in _EIGHTHS.items()} | {
    (2, 2): "cs",
    (2, 4): "cz",
    (2, 6): "csdg",
    (3, 4): "ccz",
}
_ONE_CONTROL: Final = {name: f"c{name}" for name in "y h sx rx ry swap".split()}
_BASES: Final = {
    **{name: base for base, name in _ONE_CONTROL.items()},
    **dict.fromkeys(("cx", "ccx", "mcx"), "x"),
    **dict.fromkeys(("cz", "ccz"), "z"),
    **dict.fromkeys(("u1", "cp", "cu1", MANY_P), "p"),
    **dict.fromkeys(("crz", MANY_RZ), "rz"),
    **{"cs": "s", "csdg": "sdg"},
}


class Body(NamedTuple):
    """The operator exp(i * phase) times the steps."""

    steps: list[Instruction]
    phase: float = 0.0


class Core(NamedTuple):
    """The gate that is `basis`, then x, p or rz on the last wire under the others, then back."""

    basis: list[Instruction]
    name: str
    angle: float
    wires: tuple[int, ...]

    def steps(self) -> list[Instruction]:
        if self.name == "p":
            middle = phase_on(self.wires, self.angle)
        elif self.name == "x":
            middle = [controlled_x(self.wires)]
        else:
            name = {1: "rz", 2: "crz"}.get(len(self.wires), MANY_RZ)
            middle = [Instruction(name, self.wires, (self.angle,))] if self.angle else []
        return conjugated(self.basis, middle)


def placed(steps: Iterable[Instruction], qubits: tuple[int, ...]) -> list[Instruction]:
    return [
        Instruction(step.name, tuple([qubits[qubit] for qubit in step.qubits]), step.params)
        for step in steps
    ]


def conjugated(basis: list[Instruction], middle: list[Instruction]) -> list[Instruction]:
    return [*basis, *middle, *inverted(basis)] if middle else []


def inverted(steps: list[Instruction]) -> list[Instruction]:
    return [part for step in reversed(steps) for part in _inverse(step)]


def peeled(steps: list[Instruction]) -> tuple[list[Instruction], list[Instruction]]:
    """The basis and the middle of a conjugation. A modifier need only act on the middle."""
    count = 0
    while 2 * count + 1 < len(steps) and _inverse(steps[count]) == [steps[~count]]:
        count += 1
    return steps[:count], steps[count : len(steps) - count]


def phase_on(wires: tuple[int, ...], angle: float) -> list[Instruction]:
    """The phase on the state in which all wires are 1."""
    turns = eighth_turns(angle)
    if turns == 0:
        return []
    if turns is not None and (len(wires), turns) in _NAMED_PHASES:
        return [Instruction(_NAMED_PHASES[len(wires), turns], wires)]
    return [Instruction({1: "p", 2: "cp"}.get(len(wires), MANY_P), wires, (angle,))]


def core(step: Instruction) -> Core | None:
    """None for the general gates on one qubit, such as `u` and `cu`."""
    name, wires = _BASES.get(step.name, step.name), step.qubits

    def on_target(names: str) -> list[Instruction]:
        return [Instruction(each, wires[-1:]) for each in names.split()]

    match name:
        case "x" | "y" | "h":
            return Core(on_target({"x": "", "y": "sdg", "h": "s h t"}[name]), "x", 0.0, wires)
        case "swap":
            return Core([Instruction("cx", (wires[-1], wires[-2]))], "x", 0.0, wires)
        case "id":
            return Core([], "p", 0.0, wires)
        case "p" | "rz":
            return Core([], name, step.params[0], wires)
        case "sx" | "sxdg":
            return Core(on_target("h"), "p", math.pi / (2 if name == "sx" else -2), wires)
        case "rx" | "ry":
            return Core(on_target("h" if name == "rx" else "sdg h"), "rz", step.params[0], wires)
        case "rzz" | "rxx" | "ryy" | "rzx":
            parts = placed(DEFINITIONS[name](*step.params), wires)
            basis, inner = parts[: len(parts) // 2], core(parts[len(parts) // 2])
            return inner and inner._replace(basis=basis + inner.basis)
    return Core([], "p", _EIGHTHS[name] * math.pi / 4, wires) if name in _EIGHTHS else None


def controlled(body: Body, controls: tuple[int, ...]) -> list[Instruction]:
    basis, middle = peeled(body.steps)
    steps, phase = [], body.phase
    for step in middle:
        if step.name == "barrier":
            steps.append(step)
        elif len(controls) == 1 and step.name in _ONE_CONTROL:
            steps.append(step._replace(name=_ONE_CONTROL[step.name], qubits=controls + step.qubits))
        elif found := core(step):
            steps += found._replace(wires=controls + found.wires).steps()
        else:
            parts, gamma = _controlled_u(step, controls)
            steps += parts
            if len(step.qubits) == 1:
                phase += gamma
            else:
                steps += phase_on(controls + step.qubits[:1], gamma)
    return conjugated(basis, steps) + phase_on(controls, phase)


def expanded(steps: Iterable[Instruction]) -> Iterator[Instruction]:
    """In standard gates alone (Barenco et al., "Elementary gates for quantum computation")."""
    for step in steps:
        if step.name not in (MANY_P, MANY_RZ):
            yield step
            continue
        wires, (angle,) = step.qubits, step.params
        if step.name == MANY_RZ:
            yield from _controlled_rz(wires, angle)
        elif eighth_turns(angle) == 4:
            yield from conjugated([Instruction("h", wires[-1:])], [controlled_x(wires)])
        else:
            while len(wires) > 2:
                yield from _controlled_rz(wires, angle)
                wires, angle = wires[:-1], angle / 2
            yield from phase_on(wires, angle)


def _controlled_rz(wires: tuple[int, ...], angle: float) -> list[Instruction]:
    flip = controlled_x(wires)
    return [*phase_on(wires[-1:], angle / 2), flip, *phase_on(wires[-1:], -angle / 2), flip]


def _euler_angles(step: Instruction) -> tuple[float, ...]:
    return (math.pi / 2, *step.params, 0.0) if step.name == "u2" else (*step.params, 0.0)[:4]


def _controlled_u(step: Instruction, controls: tuple[int, ...]) -> tuple[list[Instruction], float]:
    """The steps, and a phase that is left to apply to all their controls."""
    theta, phi, lam, gamma = _euler_angles(step)
    wires = controls + step.qubits
    if theta == 0:
        return phase_on(wires, phi + lam), gamma
    # U is p(phi) ry(theta) p(lam), and the part of it that is a change of basis needs no control.
    turn = Core([Instruction(name, wires[-1:]) for name in ("sdg", "h")], "rz", theta, wires)
    if len(wires) == 2:
        return [Instruction("cu3", wires, (theta, phi, lam))], gamma
    return conjugated(phase_on(wires[-1:], lam), turn.steps() + phase_on(wires, phi + lam)), gamma


def _inverse(step: Instruction) -> list[Instruction]:
    if step.name in INVOLUTIONS or step.name == "barrier":
        return [step]
    if step.name in _INVERSES:
        return [step._replace(name=_INVERSES[step.name])]
    if step.name == "csx":
        return conjugated([Instruction("h", step.qubits[1:])], [Instruction("csdg", step.qubits)])
    if len(step.params) == 1:
        return [step._replace(params=(-step.params[0],))]
    theta, phi, lam, gamma = _euler_angles(step)
    params = (-theta, -lam, -phi, -gamma)[: max(3, len(step.params))]
    return [Instruction("u3" if step.name == "u2" else step.name, step.qubits, params)]
