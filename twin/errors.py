"""The one error that is the user's to fix."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause, and is shown as it is."""
