"""The expression language and its compiler."""
