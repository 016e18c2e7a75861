"""Cancellation of inverse pairs through commuting gates."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from revmath.compiler.gates import INVERSE, Gate
from revmath.compiler.ir import Call, Program, Routine
from revmath.compiler.passes.effects import accesses, written_mask
from revmath.compiler.passes.listing import OPAQUE, Listing

_INVERSE: list[int] = INVERSE.tolist()


@dataclass(frozen=True)
class Cancel:
    """Remove a gate or a call together with its inverse, if all between them commutes with it."""

    name: ClassVar[str] = "cancel"

    def run(self, program: Program) -> Program:
        done: dict[Routine, Routine] = {}
        for routine in program.main.routines():
            listing = Listing.of(routine.operations())
            opaque = [
                replace(item, routine=done[item.routine]) if isinstance(item, Call) else item
                for item in listing.opaque
            ]
            kept = _survivors(listing)
            callees = [item.routine for item in listing.opaque if isinstance(item, Call)]
            if all(kept) and all(done[callee] is callee for callee in callees):
                done[routine] = routine
            else:
                rows = listing.rows[np.array(kept, dtype=np.bool_)]
                done[routine] = routine.with_operations(Listing(rows, opaque).operations())
        return replace(program, main=done[program.main])


def _survivors(listing: Listing) -> list[bool]:
    """For each row, whether it stays. Removing a pair can uncover the pair around it."""
    kept = [True] * len(listing.rows)
    # Stacks of rows, from which removed ones are popped only when they come to the top.
    readers: defaultdict[int, list[int]] = defaultdict(list)
    writers: defaultdict[int, list[int]] = defaultdict(list)
    alike: defaultdict[Hashable, list[int]] = defaultdict(list)
    # A FREE and the next ALLOC are removed on trial, and come back unless a pair spans them.
    gaps: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)

    def latest(stack: list[int]) -> int:
        while stack and not kept[stack[-1]]:
            stack.pop()
        return stack[-1] if stack else -1

    def commutes_back_to(earlier: int, reads: Sequence[int], writes: Sequence[int]) -> bool:
        return all(latest(writers[qubit]) <= earlier for qubit in reads) and all(
            latest(readers[qubit]) <= earlier for qubit in writes
        )

    for index, (row, reads, writes) in enumerate(accesses(listing)):
        opcode, target, first, second = row
        needs, changes = reads, writes
        key: Hashable
        inverse_key: Hashable
        if opcode != OPAQUE:
            if first < second:
                first, second = second, first
            key = opcode, target, first, second
            inverse_key = _INVERSE[opcode], target, first, second
        elif isinstance(call := listing.opaque[target], Call):
            # The two calls need not share their scratch qubits.
            outer = call.live_before | call.live_after
            needs = call.qubits[outer].tolist()
            changes = call.qubits[outer & written_mask(call.routine)].tolist()
            key = call.routine, call.inverse, call.qubits[outer].tobytes()
            inverse_key = call.routine, not call.inverse, call.qubits[outer].tobytes()
        else:
            key, inverse_key = index, None

        earlier = latest(alike[inverse_key]) if inverse_key in alike else -1
        if earlier >= 0 and commutes_back_to(earlier, needs, changes):
            kept[earlier] = kept[index] = False
            for qubit in changes:
                while gaps[qubit] and gaps[qubit][-1][0] > earlier:
                    gaps[qubit].pop()
            if opcode == Gate.ALLOC:
                gaps[target].append((earlier, index))
            continue
        alike[key].append(index)
        for qubit in reads:
            readers[qubit].append(index)
        for qubit in writes:
            writers[qubit].append(index)

    for pairs in gaps.values():
        for free, alloc in pairs:
            kept[free] = kept[alloc] = True
    return kept
