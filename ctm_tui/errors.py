"""Errors whose message is meant for the user: one line with the cause and the remedy."""


class CtmError(Exception):
    """Something that was asked for properly could not be done."""


class InputError(CtmError, ValueError):
    """The request itself is wrong. `key` names the parameter at fault, if there is one."""

    def __init__(self, message: str, key: str | None = None) -> None:
        super().__init__(message)
        self.key = key
