"""What can go wrong. The messages are those of the program, and name its parameters."""


class InputError(ValueError):
    """The input cannot be run, or does not fit in memory."""


class RunError(RuntimeError):
    """Sound input could not be carried through."""


class ConvergenceError(RunError):
    """A solve did not converge."""


class LSweepsWarning(UserWarning):
    """Something had to be guessed, or is not used."""


class AccuracyWarning(LSweepsWarning):
    """The estimated error is large, or above the accuracy that was asked for."""
