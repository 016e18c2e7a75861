"""Find the shape F, M, F inverted in a routine's body."""

import numpy as np

from revmath.compiler.gates import INVERSE, LIVENESS_CHANGE, NONE
from revmath.compiler.ir import Call, Probe, Routine
from revmath.compiler.passes.lifetimes import with_short_lifetimes
from revmath.compiler.passes.listing import OPAQUE, Listing


def split_mirror(routine: Routine) -> tuple[Listing, Listing]:
    """The longest prefix F, and the middle M, such that the body is F, M, F inverted.

    The inverse may use other scratch qubits than F does, and it leaves out F's probes.
    """
    listing = with_short_lifetimes(routine)
    rows, twins = listing.rows, _Twins(routine)
    front, back = 0, len(rows) - 1
    best = 0, len(rows)
    while front < back:
        early, late = rows[front].tolist(), rows[back].tolist()
        if early[0] == OPAQUE and isinstance(listing.opaque[early[1]], Probe):
            front += 1
            continue
        if early[0] == late[0] == OPAQUE:
            call, other = listing.opaque[early[1]], listing.opaque[late[1]]
            matched = (
                isinstance(call, Call) and isinstance(other, Call) and twins.calls(call, other)
            )
        else:
            matched = OPAQUE not in (early[0], late[0]) and twins.gates(early, late)
        if not matched:
            break
        front, back = front + 1, back - 1
        if not twins.displaced:
            best = front, back + 1
    return listing.with_rows(rows[: best[0]]), listing.with_rows(rows[best[0] : best[1]])


class _Twins:
    """For each qubit that is live after a prefix, the qubit that plays its part in the suffix."""

    def __init__(self, routine: Routine) -> None:
        self._twin = np.append(np.arange(routine.width), NONE)  # NONE is its own twin.
        self.displaced = 0  # How many live qubits are not their own twin.

    def gates(self, early: list[int], late: list[int]) -> bool:
        opcode, target, first, second = early
        if INVERSE[opcode] != late[0] or {self._twin[first], self._twin[second]} != set(late[2:]):
            return False
        change = int(LIVENESS_CHANGE[opcode])
        if change > 0:
            self._twin[target] = late[1]
        self.displaced += change * (target != late[1])
        return bool(self._twin[target] == late[1])

    def calls(self, early: Call, late: Call) -> bool:
        if early.routine is not late.routine or early.inverse == late.inverse:
            return False
        given = early.live_before
        if not np.array_equal(self._twin[early.qubits[given]], late.qubits[given]):
            return False
        self._twin[early.qubits] = late.qubits
        self.displaced += int(early.liveness_change[early.qubits != late.qubits].sum())
        return True
