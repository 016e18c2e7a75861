"""The exceptions that revmath raises on purpose."""


class RevmathError(ValueError):
    """Bad input or an impossible request. The message is one line that names the cause."""


class MalformedCircuit(RevmathError):
    """A circuit breaks a structural rule of the IR."""
