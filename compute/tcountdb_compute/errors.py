"""The ways a computation can fail. Each message is one line that names the cause."""


class InputError(Exception):
    """The user's file or option is wrong. For a text file the message starts `line N: `."""


class LimitError(InputError):
    """The input is well formed but exceeds a limit, which the message names."""


class CheckError(Exception):
    """The checker rejected a claim."""
