"""The errors that users see."""


class InputError(ValueError):
    """The inputs cannot give a trustworthy result. The message names the cause and the remedy."""


class Canceled(Exception):
    """The user stopped the run."""
