"""From a netlist to the gate-level IR: one routine a step, run forwards and then backwards."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from revmath.compiler.builder import Builder
from revmath.compiler.ir import Routine
from revmath.frontends.arithmetic.bits import (
    Bit,
    Bits,
    bits_of,
    copied,
    is_constant,
    qubit_of,
    taken_over,
)
from revmath.frontends.words.netlist import Netlist, Step

# Room for whatever reads the results: a test, a copy or an adder.
_QUBITS_TO_USE_A_BIT = 3


@dataclass(frozen=True)
class _Stage:
    routine: Routine
    arguments: list[int]
    outputs: Bits


class Lowering:
    def __init__(self, netlist: Netlist, name: str) -> None:
        self._netlist = netlist
        style = netlist.style
        self.builder = Builder(name, reuse=not style.parallel or style.qubit_limit is not None)
        self._qubits: dict[int, int] = {}

    def input(self, wires: Bits) -> tuple[int, ...]:
        qubits = self.builder.input(len(wires), preserved=True)
        self._qubits.update(zip(map(qubit_of, wires), qubits, strict=True))
        return tuple(qubits)

    @contextmanager
    def computed(self, results: Bits) -> Iterator[Bits]:
        """Inside the block, which must not change them, these bits hold `results`."""
        steps = _needed(self._netlist.steps, results)
        if self._netlist.style.parallel:
            steps = _earliest_first(steps)
        last_use = {wire: k for k, step in enumerate(steps) for wire in _uses(step)}
        last_use.update(dict.fromkeys(_wires(results), len(steps)))
        stages = []
        for position, step in enumerate(steps):
            read = set(_wires(step.reads))
            owned = [w for w in _wires(step.spends) if last_use[w] == position and w not in read]
            stages.append(self._stage(step, owned))
        with self.builder.scope() as forward:
            for stage in self._within_limit(stages, len(results)):
                self._run(stage)
        yield _renamed(results, self._qubits)
        self.builder.undo(forward)

    def output(self, results: Bits) -> tuple[int, ...]:
        """New qubits that hold `results`, with everything else uncomputed."""
        last = self._final_step(results)
        if last is None:
            with self.computed(results) as bits:
                return tuple(self._copy(bits))
        own = set(_wires(last.outputs))
        others = tuple(bit for bit in results if qubit_of(bit) not in own)
        with self.computed(last.reads + others):
            self._run(self._stage(last, []))
            copies = iter(bits_of(self._copy(_renamed(others, self._qubits))))
        gathered = [
            _renamed((bit,), self._qubits)[0] if qubit_of(bit) in own else next(copies)
            for bit in results
        ]
        return tuple(taken_over(self.builder, gathered))

    def _final_step(self, results: Bits) -> Step | None:
        """A step that need not be undone: it leaves nothing behind but bits of the result."""
        steps = _needed(self._netlist.steps, results)
        if not steps or steps[-1].spends or self._netlist.style.keeps_garbage:
            return None
        return steps[-1] if set(_wires(steps[-1].outputs)) <= set(_wires(results)) else None

    def apply(
        self,
        name: str,
        emit: Callable[[Builder, Bits], Sequence[int]],
        bits: Bits,
        *arguments: Sequence[int],
    ) -> list[int]:
        """Call a new routine that reads `bits`, and whose `emit` declares any further arguments."""
        sources = _wires(bits)
        builder = Builder(name, reuse=not self._netlist.style.parallel)
        local = dict(zip(sources, builder.input(len(sources), preserved=True), strict=True))
        routine = builder.finish(emit(builder, _renamed(bits, local)))
        return self.builder.call(routine, sources, *arguments)

    def _copy(self, bits: Bits) -> list[int]:
        return self.apply("copy", copied, bits) if bits else []

    def _run(self, stage: _Stage) -> None:
        qubits = self.builder.call(stage.routine, [self._qubits[wire] for wire in stage.arguments])
        self._qubits.update(zip(map(qubit_of, stage.outputs), qubits, strict=True))

    def _within_limit(self, stages: list[_Stage], result_bits: int) -> list[_Stage]:
        """Stages keep their garbage as far as it fits, the last ones first."""
        limit = self._netlist.style.qubit_limit
        if limit is None:
            return stages
        room = left = limit - self._netlist.wire_count - _QUBITS_TO_USE_A_BIT * result_bits
        chosen = []
        for stage in reversed(stages):
            need = stage.routine.width - len(stage.arguments)
            chosen.append(stage if need <= left else _tidied(stage))
            # Even a tidied stage needs its room, on top of the garbage of earlier ones.
            left = left - need if need <= left else min(left, room - need)
        return chosen[::-1]

    def _stage(self, step: Step, owned: list[int]) -> _Stage:
        """`owned` are the wires that the step may destroy."""
        kept = sorted(set(_uses(step)) - set(owned))
        builder = Builder(step.name, reuse=not self._netlist.style.parallel)
        local = dict(zip(kept, builder.input(len(kept), preserved=True), strict=True))
        shared = [wire for wire in _wires(step.spends) if wire in local]
        spendable = dict(zip(owned, builder.input(len(owned)), strict=True))
        spendable.update(
            zip(shared, copied(builder, bits_of(local[wire] for wire in shared)), strict=True)
        )
        spent = _renamed(step.spends, spendable)
        routine = builder.finish(step.emit(builder, lambda bits: _renamed(bits, local), spent))
        self._netlist.advance(step.work)
        return _Stage(routine, kept + owned, step.outputs)


def _tidied(stage: _Stage) -> _Stage:
    """Compute, copy the outputs and uncompute: twice the Toffolis, but no garbage."""
    builder = Builder(stage.routine.name)
    arguments = builder.input(len(stage.arguments), preserved=True)
    with builder.scope() as work:
        outputs = builder.call(stage.routine, arguments)
    copies = copied(builder, bits_of(outputs))
    builder.undo(work)
    return replace(stage, routine=builder.finish(copies))


def _wires(bits: Iterable[Bit]) -> list[int]:
    return [
        qubit_of(bit) for bit in dict.fromkeys(bit & -2 for bit in bits) if not is_constant(bit)
    ]


def _uses(step: Step) -> list[int]:
    return _wires(step.reads + step.spends)


def _renamed(bits: Bits, qubits: dict[int, int]) -> Bits:
    return tuple([bit if bit < 0 else 2 * qubits[bit >> 1] | bit & 1 for bit in bits])


def _needed(steps: list[Step], results: Bits) -> list[Step]:
    wanted, needed = set(_wires(results)), []
    for step in reversed(steps):
        if not wanted.isdisjoint(_wires(step.outputs)):
            wanted.update(_uses(step))
            needed.append(step)
    return needed[::-1]


def _earliest_first(steps: list[Step]) -> list[Step]:
    """Even a CNOT ties its control to its target's depth, so early readers must go first."""
    ready: dict[int, int] = {}
    layers = []
    for step in steps:
        layers.append(1 + max((ready.get(wire, 0) for wire in _uses(step)), default=0))
        ready.update(dict.fromkeys(_wires(step.outputs), layers[-1]))
    return [steps[k] for k in sorted(range(len(steps)), key=layers.__getitem__)]
