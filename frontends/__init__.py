"""From expressions and oracle specifications to the gate-level IR."""
