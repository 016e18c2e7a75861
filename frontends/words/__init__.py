"""The word level: fixed-point values with ranges and proven error bounds."""
