"""What bifikin raises. The messages are those of the command, but for the names of its options."""


class InputError(ValueError):
    """The case, a file or an argument is wrong."""


class Breakdown(RuntimeError):
    """A step failed, or an iteration did not converge. The last sound state is kept."""


class ResultWarning(UserWarning):
    """The result may be off, as when the gas has outgrown its velocity grid."""
