"""Errors whose message is written for the user, and is shown with no traceback."""


class OnhandError(Exception):
    """The work could not be done. The message names the place, the cause and the remedy."""

    exit_status = 1


class UsageError(OnhandError):
    """A flag or a setting is wrong."""

    exit_status = 2


class RefusedDataError(OnhandError):
    """An input can't be used as it is. Trying again would not help."""


class TransientError(OnhandError):
    """Something outside onhand failed, perhaps only briefly, so the step is tried again."""
