"""Compile arithmetic and elementary functions to reversible circuits."""
