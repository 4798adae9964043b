"""Quipper's ASCII format: gates on numbered wires between `Inputs:` and `Outputs:`."""

import math
import re
from typing import Final, NamedTuple

from tcountdb_compute.circuit.model import Circuit, Condition, Instruction, Register
from tcountdb_compute.errors import InputError, at_line
from tcountdb_compute.formats.circuits.quipper.gates import quipper_gate
from tcountdb_compute.formats.circuits.quipper.sizes import WIRES_PER_GATE, check_size
from tcountdb_compute.formats.circuits.quipper.syntax import (
    Name,
    Routine,
    Statement,
    parse_routines,
)
from tcountdb_compute.formats.circuits.quipper.wires import QubitPool
from tcountdb_compute.limits import Limits

_START: Final = re.compile(r"(?:\s++|#[^\n]*+)*+(?:Inputs|Subroutine)[ \t]*:")
_GATES: Final = frozenset({"QGate", "QRot", "GPhase", "Gphase"})
_INVERSES: Final = {"QInit0": "QTerm0", "QInit1": "QTerm1", "QTerm0": "QInit0", "QTerm1": "QInit1"}
_ENDINGS: Final = frozenset({"QMeas", "QDiscard", "CDiscard"})


class _Place(NamedTuple):
    """A qubit of the circuit, or a classical bit."""

    number: int
    is_qubit: bool = True


_Frame = dict[int, _Place]  # the live wires of one routine
_Controls = tuple[tuple[_Place, bool], ...]


def is_quipper(text: str) -> bool:
    return _START.match(text) is not None


def read_quipper(text: str, limits: Limits, warnings: list[str]) -> Circuit:
    """Wire k is q[k] at both ends. Each measurement writes a register of one bit."""
    main, subroutines = parse_routines(text, limits)
    check_size(main, subroutines, limits)
    with at_line(main.first_line):
        if not all(main.inputs.values()):
            raise InputError("classical inputs are not supported")
        run = _Run(subroutines, QubitPool(set(main.inputs), limits), limits)
    places = run.routine(main, [_Place(wire) for wire in main.inputs], (), False, True)
    ends = zip(main.outputs, places, strict=True)
    outputs = {wire: place.number for wire, place in ends if place.is_qubit}
    with at_line(main.last_line):
        run.gates += run.pool.swaps_home(outputs)
    if created := run.pool.count - len(main.inputs):
        warnings.append(
            f"line {main.first_line}: {created} of the {run.pool.count} qubits are not among the "
            "inputs, and must start in |0>"
        )
    lists = {".v": range(run.pool.count), ".i": sorted(main.inputs), ".o": sorted(outputs)}
    return Circuit(
        (Register("q", run.pool.count),) if run.pool.count else (),
        tuple(Register(f"c{bit}", 1) for bit in range(run.clbits)),
        run.gates,
        math.fsum(run.phases),
        tuple(" ".join([word, *map(str, wires)]) for word, wires in lists.items()),
    )


class _Run:
    def __init__(self, subroutines: dict[Name, Routine], pool: QubitPool, limits: Limits) -> None:
        self.gates: list[Instruction] = []
        self.phases: list[float] = []
        self.pool = pool
        self.clbits = 0
        self._subroutines = subroutines
        self._limits = limits
        self._releases = 0  # of qubits in an unknown state
        self._span = 0  # what wide gates and long lists of controls cost, in gates

    def routine(
        self,
        routine: Routine,
        places: list[_Place],
        controls: _Controls,
        is_inverse: bool,
        is_main: bool = False,
    ) -> list[_Place]:
        """The places of its outputs, from those of its inputs."""
        step = -1 if is_inverse else 1
        inputs, outputs = (routine.inputs, routine.outputs)[::step]
        if [place.is_qubit for place in places] != list(inputs.values()):
            raise InputError("the wires of the call do not match those of the subroutine")
        frame = dict(zip(inputs, places, strict=True))
        line = 0
        try:
            for index in range(len(routine.lines))[::step]:
                line, statement = routine.lines[index], routine.statements[index]
                if statement.kind in _GATES or statement.kind == "Subroutine":
                    self._controlled(statement, frame, controls, is_inverse)
                elif statement.kind in _ENDINGS and (controls or is_inverse):
                    raise InputError(f"'{statement.kind}' cannot be controlled or inverted")
                else:
                    self._change_wire(statement, frame, is_inverse, is_main)
            line = routine.first_line if is_inverse else routine.last_line
            if {wire: place.is_qubit for wire, place in frame.items()} != outputs:
                raise InputError("these are not the wires that are left")
        except InputError:
            with at_line(line):
                raise
        return [frame[wire] for wire in outputs]

    def _controlled(
        self, statement: Statement, frame: _Frame, outer: _Controls, is_inverse: bool
    ) -> None:
        controls = outer if statement.is_controllable else ()
        if statement.controls:
            own = dict(statement.controls)
            if len(set(statement.controls)) > len(own):
                raise InputError("a control is both positive and negative")
            if both := own.keys() & (*statement.wires, *statement.outputs):
                raise InputError(f"wire {min(both)} is both a control and a target")
            controls += tuple([(_live(wire, frame), value) for wire, value in own.items()])
        self._span += len(controls) // WIRES_PER_GATE
        self._limits.check_gates(len(self.gates) + self._span)
        if statement.kind == "Subroutine":
            self._call(statement, frame, controls, is_inverse)
        else:
            targets = tuple([_live(wire, frame, True).number for wire in statement.wires])
            self._gate(statement, targets, controls, is_inverse != statement.is_inverse)

    def _gate(
        self, statement: Statement, targets: tuple[int, ...], controls: _Controls, is_inverse: bool
    ) -> None:
        qubits = tuple([place.number for place, _ in controls if place.is_qubit])
        condition = None
        if len(qubits) < len(controls):
            tested = {(place.number, value) for place, value in controls if not place.is_qubit}
            if len(wanted := dict(sorted(tested))) < len(tested):
                return
            value = sum(bit << place for place, bit in enumerate(wanted.values()))
            condition = Condition(tuple(wanted), value)
        nots = [
            Instruction("x", (place.number,))
            for place, value in controls
            if place.is_qubit and not value
        ]
        self.gates += nots
        for gate in quipper_gate(statement, targets, qubits, is_inverse):
            if gate.name != "gphase":
                self.gates.append(gate._replace(condition=condition) if condition else gate)
            elif condition is None:  # a phase under a classical condition cannot be observed
                self.phases.append(gate.params[0])
            self._span += max(len(gate.qubits), len(controls)) // WIRES_PER_GATE
            self._limits.check_gates(len(self.gates) + self._span)
        self.gates += nots

    def _call(self, call: Statement, frame: _Frame, controls: _Controls, is_inverse: bool) -> None:
        inputs, outputs = (call.wires, call.outputs)[:: -1 if is_inverse else 1]
        places = [_live(wire, frame) for wire in inputs]
        for wire in inputs:
            del frame[wire]
        routine = self._subroutines[call.name]
        for left in reversed(range(call.repeats)):
            before, gates, phases = (places, self._releases), len(self.gates), len(self.phases)
            places = self.routine(routine, places, controls, is_inverse != call.is_inverse)
            if left and before == (places, self._releases):  # so every turn can be the same
                self._limits.check_gates(len(self.gates) + (len(self.gates) - gates) * left)
                self.gates += self.gates[gates:] * left
                self.phases.append(math.fsum(self.phases[phases:]) * left)
                break
        if len(places) != len(outputs):
            raise InputError("the wires of the call do not match those of the subroutine")
        for wire, place in zip(outputs, places, strict=True):
            _require_unused(wire, frame)
            frame[wire] = place

    def _change_wire(
        self, statement: Statement, frame: _Frame, is_inverse: bool, is_main: bool
    ) -> None:
        kind = statement.kind
        if kind not in _INVERSES and kind not in _ENDINGS:
            raise InputError(f"'{kind}' is not supported")
        if len(statement.wires) != 1 or statement.controls or statement.is_inverse:
            raise InputError(f"'{kind}' takes one wire and nothing else")
        kind = _INVERSES[kind] if is_inverse else kind
        (wire,) = statement.wires
        if kind.startswith("QInit"):
            _require_unused(wire, frame)
            qubit, resets = self.pool.take(wire if is_main else None)
            self.gates += resets
            frame[wire] = _Place(qubit)
        else:
            qubit = _live(wire, frame, kind != "CDiscard").number
            del frame[wire]
            if kind != "CDiscard":
                self.pool.release(qubit, dirty=kind in _ENDINGS)
                self._releases += kind in _ENDINGS
        if kind.endswith("1"):
            self.gates.append(Instruction("x", (qubit,)))
        elif kind == "QMeas":
            self.gates.append(Instruction("measure", (qubit,), (), (self.clbits,)))
            frame[wire] = _Place(self.clbits, is_qubit=False)
            self.clbits += 1


def _live(wire: int, frame: _Frame, is_qubit: bool | None = None) -> _Place:
    if wire not in frame:
        raise InputError(f"wire {wire} does not exist here")
    if is_qubit not in (None, frame[wire].is_qubit):
        raise InputError(f"wire {wire} is {'classical' if is_qubit else 'a qubit'} here")
    return frame[wire]


def _require_unused(wire: int, frame: _Frame) -> None:
    if wire in frame:
        raise InputError(f"wire {wire} is already in use")
