"""X gates with many controls, after Barenco et al., "Elementary gates for quantum computation"."""

import math

from tcountdb_compute.circuit.library import controlled_x
from tcountdb_compute.circuit.model import Instruction


def with_borrowed(controls: list[int], target: int, spare: list[int]) -> list[Instruction]:
    """Toffolis that borrow spare wires in any state and give them back. One spare is enough."""
    if len(controls) <= 2:
        return [controlled_x((*controls, target))]
    if len(spare) >= len(controls) - 2:
        return _ladder(controls, target, spare)
    half = (len(controls) + 1) // 2
    low, high = controls[:half], controls[half:]
    toggle = with_borrowed(low, spare[0], [*high, target])
    use = with_borrowed([*high, spare[0]], target, low)
    return 2 * (toggle + use)


def with_clean(controls: list[int], target: int, work: list[int]) -> list[Instruction]:
    """Toffolis on work wires that start and end in |0>. One is enough."""
    work = work[: len(controls) - 2]
    carriers = [controls[0], *work]
    compute = [controlled_x((carriers[i], controls[i + 1], work[i])) for i in range(len(work))]
    used, rest = controls[: len(work) + 1], controls[len(work) + 1 :]
    return [*compute, *with_borrowed([carriers[-1], *rest], target, used), *reversed(compute)]


def _ladder(controls: list[int], target: int, spare: list[int]) -> list[Instruction]:
    rungs = spare[: len(controls) - 2]
    top = controlled_x((controls[-1], rungs[-1], target))
    up = [controlled_x((controls[i + 1], rungs[i - 1], rungs[i])) for i in range(1, len(rungs))]
    bottom = controlled_x((controls[0], controls[1], rungs[0]))
    return 2 * [top, *reversed(up), bottom, *up]


def without_spare(qubits: int) -> list[Instruction]:
    """The gate on qubits 0 to `qubits` - 1 alone. From three controls up it is not Clifford+T."""
    target = qubits - 1
    body = [Instruction("h", (target,))]
    angle = math.pi
    for control in range(target - 1, 0, -1):
        angle /= 2
        toggle = with_borrowed(list(range(control)), control, list(range(control + 1, qubits)))
        body += [Instruction("cp", (control, target), (angle,)), *toggle]
        body += [Instruction("cp", (control, target), (-angle,)), *toggle]
    return [*body, Instruction("cp", (0, target), (angle,)), Instruction("h", (target,))]
