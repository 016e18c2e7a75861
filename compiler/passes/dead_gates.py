"""Gates whose effect nothing ever sees."""

import numpy as np

from revmath.compiler.gates import NONE
from revmath.compiler.ir import Routine
from revmath.compiler.passes.lifetimes import one_qubit_a_lifetime
from revmath.compiler.passes.listing import OPAQUE, Listing


def without_dead_gates(routine: Routine) -> Routine:
    """Drop each scratch qubit, and the gates onto it, that has no influence on an input, a result,
    a call or a probe while it lives."""
    spread = one_qubit_a_lifetime(routine)
    listing = Listing.of(spread.operations())
    seen = spread.live_in | spread.live_out
    for operation in listing.opaque:
        seen[operation.qubits] = True
    is_gate = listing.rows[:, 0] != OPAQUE
    gates = listing.rows[is_gate].astype(np.int64)

    # Walk from the qubits that are seen to the controls of the gates onto them.
    targets, controls = np.repeat(gates[:, 1], 2), gates[:, 2:].ravel()
    open_ = (controls != NONE) & ~seen[controls]
    targets, controls = np.divmod(
        np.unique(targets[open_] * spread.width + controls[open_]), spread.width
    )
    starts = np.searchsorted(targets, np.arange(spread.width + 1))
    pending, matters = np.unique(targets[seen[targets]]).tolist(), seen.tolist()
    while pending:
        target = pending.pop()
        for control in controls[starts[target] : starts[target + 1]].tolist():
            if not matters[control]:
                matters[control] = True
                pending.append(control)

    kept = ~is_gate
    kept[is_gate] = np.array(matters, dtype=np.bool_)[gates[:, 1]]
    if kept.all():
        return routine
    original = Listing.of(routine.operations())
    return routine.with_operations(original.with_rows(original.rows[kept]).operations())
