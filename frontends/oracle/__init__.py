"""The hard-to-round oracle."""
