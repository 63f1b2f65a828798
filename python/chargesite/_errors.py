"""What the command's exit statuses and warnings become."""

from ._result import Result


class ChargesiteError(Exception):
    """The command failed. The message is the command's."""


class InputError(ChargesiteError, ValueError):
    """A file or a setting cannot be used. The message says where, and what to do."""


class InfeasibleError(ChargesiteError):
    """No layout keeps the limits."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped the work. `result` is the best so far, if there was one."""

    def __init__(self, result: Result | None = None) -> None:
        super().__init__()
        self.result = result


class ChargesiteWarning(UserWarning):
    """A doubt about the inputs or the figures."""
