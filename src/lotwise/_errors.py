"""The errors that users are meant to see."""


class InputError(ValueError):
    """An argument, file or cell that cannot be used. The message names the place and the cause."""


class InfeasibleError(ValueError):
    """Limits that no plan can keep. The message names where they first fail, and by how much."""
