"""The gate-level IR: its builder, verifier, passes, cost analyses and file format."""
